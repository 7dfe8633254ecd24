// A kernel as the double runs it: basic blocks of instructions, each a function over the 32 lanes of a warp.
#pragma once

#include "driver.h"
#include "syntax.h"

#include <array>
#include <cstring>

namespace ptx {
constexpr int WarpLanes = 32;
using LaneMask = uint32_t;
constexpr LaneMask AllLanes = ~0u;
template <class T> using Lanes = std::array<T, WarpLanes>;

// What a kernel did that a card would not allow, or would give no defined result for.
struct Fault {
    Result result;
    std::string what;
};

class Memory;
struct Region;

struct Warp {
    char* registers; // each holds its 32 lanes side by side
    LaneMask active;
    unsigned firstThread; // within the block
    Memory* memory;

    template <class T> const Lanes<T>& read(uint32_t place) const {
        return *static_cast<const Lanes<T>*>(__builtin_assume_aligned(registers + place, 32));
    }

    template <class T> void write(uint32_t place, const Lanes<T>& values, LaneMask lanes) const {
        T* target = static_cast<T*>(__builtin_assume_aligned(registers + place, 32));
        if (lanes == AllLanes) [[likely]] {
            std::memcpy(target, &values, sizeof values);
            return;
        }
#pragma clang loop vectorize(assume_safety) unroll(disable)
        for (int lane = 0; lane < WarpLanes; lane++) {
            if (lanes >> lane & 1)
                target[lane] = values[lane];
        }
    }
};

template <class Holds> LaneMask lanesWhere(Holds holds) {
    LaneMask lanes = 0;
#pragma clang loop vectorize(enable) unroll(disable)
    for (int lane = 0; lane < WarpLanes; lane++)
        lanes |= LaneMask(holds(lane)) << lane;
    return lanes;
}

template <class Use> void forEachLane(LaneMask lanes, Use use) {
    for (; lanes != 0; lanes &= lanes - 1)
        use(__builtin_ctz(lanes));
}

struct Instruction {
    using Run = void (*)(const Instruction&, Warp&);
    Run run;
    uint32_t places[5]; // of its operands among the warp's registers, results first
    int line;
    int64_t offset; // added to its address
    Space space;
    bool isVolatile;
    mutable Region* lastRegion; // where to look first for its address
};

struct BasicBlock {
    enum Ending { Jump, Branch, Barrier };
    std::vector<Instruction> instructions;
    unsigned statements = 0, slowStatements = 0; // in the PTX; the slow ones divide or take a root
    Ending ending = Jump;
    uint32_t condition = 0;           // a branch's predicate
    unsigned next = 0, otherwise = 0; // the number of blocks stands for the kernel's end
    unsigned meeting = 0;             // where the lanes that a branch has split run together again
};

// A register that is filled before a warp starts.
struct Preset {
    enum Kind { Number, Thread, Block, BlockSize, GridSize, Lane, LocalAddress };
    Kind kind;
    uint64_t value; // the number, the axis, or the index of the variable
    uint32_t place, bytes;
};

struct Kernel {
    std::string name;
    unsigned mostThreads;
    std::vector<Variable> variables;
    std::vector<Preset> presets;
    std::vector<BasicBlock> blocks;
    uint32_t registerBytes = 0; // of one warp
};

// Variables lie far apart, so that an index past one does not reach the next.
constexpr uint64_t addressOfVariable(size_t index) {
    return (index + 1) << 24;
}

Kernel translate(Entry entry);
} // namespace ptx
