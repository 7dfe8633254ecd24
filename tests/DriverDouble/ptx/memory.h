// The memory that one launch can reach. Every access must be aligned, and lie within one allocation or variable.
#pragma once

#include "races.h"

#include <deque>

namespace ptx {
struct Region {
    uint64_t start, bytes;
    char* data;
    Space space;
    std::vector<char> storage = {};        // of a variable
    std::vector<WordHistory> history = {}; // while races are checked
    std::vector<char> sectors = {};        // while traffic is counted: whether each was read (1) and written (2)
};

class Memory {
  public:
    static constexpr size_t SectorBytes = 32; // the least that a card's memory moves

    Memory(const Kernel& kernel, const void* arguments, unsigned blockThreads);

    const bool checksRaces, countsTraffic;
    Races races;
    bool lanesBackward = false; // the order of a warp's atomic operations

    // Shared and local memory start as NaN.
    void startBlock();

    // Throws if the address is in no region of that space.
    Region& find(uint64_t address, Space space);

    // Each sector of device memory counts once if it was read, and once if it was written.
    long long trafficBytes() const;

  private:
    std::deque<Region> regions;

    Region& add(Region region);
};
} // namespace ptx
