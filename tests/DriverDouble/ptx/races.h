// Finds two threads of a launch that touch one word, one of them changing it, with no barrier between. On a card the
// result would depend on timing.
#pragma once

#include "kernel.h"

namespace ptx {
struct Touch {
    static constexpr uint16_t ManyThreads = 0xFFFF;
    uint32_t moment = 0; // 0 for never
    uint16_t thread = 0;
    bool byManyLanes = false; // of that thread's warp
};

struct WordHistory {
    Touch read, write;
};

// Blocks run one after another, and between two barriers so do their warps. A counter of moments marks those stretches.
class Races {
  public:
    void startBlock() { blockStart = ++now; }
    void passBarrier() { phaseStart = ++now; }
    void orderWarp() { ++now; }

    // `sharedMemory` is a block's own, so what earlier blocks did to it does not matter.
    void note(WordHistory& word, unsigned thread, bool writes, bool sharedMemory) const {
        if (isUnordered(word.write, thread, sharedMemory) || (writes && isUnordered(word.read, thread, sharedMemory)))
            throw Fault{LaunchFailed, "two threads race for a word of memory: a barrier is missing"};
        Touch& touch = writes ? word.write : word.read;
        if (!isUnordered(touch, thread, sharedMemory))
            touch = {now, static_cast<uint16_t>(thread), false};
        else if (touch.thread / WarpLanes == thread / WarpLanes)
            touch.byManyLanes = true;
        else
            touch.thread = Touch::ManyThreads;
    }

  private:
    uint32_t now = 0, blockStart = 0, phaseStart = 0;

    bool isUnordered(const Touch& earlier, unsigned thread, bool sharedMemory) const {
        if (earlier.moment < blockStart)
            return earlier.moment != 0 && !sharedMemory;
        if (earlier.moment < phaseStart)
            return false;
        if (earlier.thread / WarpLanes != thread / WarpLanes)
            return true;
        return earlier.moment == now && (earlier.thread != thread || earlier.byManyLanes);
    }
};
} // namespace ptx
