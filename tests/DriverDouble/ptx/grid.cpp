// Blocks run one at a time. Each warp of a block runs from one barrier to the next before another starts, and its lanes
// run in step, as on a card: a branch that splits them runs one side and then the other.
#include "grid.h"
#include "forms.h"
#include "memory.h"
#include "state.h"

#include <algorithm>
#include <numeric>
#include <random>

namespace ptx {
namespace {
// Some lanes of a warp, on their way from one basic block to where they meet the rest.
struct Path {
    unsigned block, meeting;
    LaneMask lanes;
};

struct RunningWarp {
    Warp warp;
    LaneMask existing;
    std::vector<Path> paths = {}; // the last one runs
    long long statements = 0;
};

struct alignas(64) CacheLine {
    char bytes[64];
};

unsigned coordinate(size_t index, Dim3 size, size_t axis) {
    return axis == 0 ? index % size[0] : axis == 1 ? index / size[0] % size[1] : index / size[0] / size[1];
}

std::vector<size_t> arrange(size_t count, long long order) {
    static std::minstd_rand random;
    std::vector<size_t> indices(count);
    std::iota(indices.begin(), indices.end(), 0);
    if (order == Backward)
        std::ranges::reverse(indices);
    if (order == Shuffled)
        std::ranges::shuffle(indices, random);
    return indices;
}

class Launch {
  public:
    Launch(const Kernel& kernel, Dim3 grid, Dim3 block, const void* arguments, LaunchCounts& counts)
        : kernel(kernel), grid(grid), block(block), threads(block[0] * block[1] * block[2]),
          memory(kernel, arguments, threads), counts(counts) {
        const unsigned warpCount = (threads + WarpLanes - 1) / WarpLanes;
        static std::vector<CacheLine> registers;
        registers.resize(std::max<size_t>(registers.size(), warpCount * kernel.registerBytes / sizeof(CacheLine) + 1));
        for (unsigned index = 0; index < warpCount; index++) {
            char* own = reinterpret_cast<char*>(registers.data()) + index * kernel.registerBytes;
            const unsigned first = index * WarpLanes;
            warps.push_back({{own, 0, first, &memory}, lanesWhere([&](int lane) { return first + lane < threads; })});
            for (const Preset& preset : kernel.presets)
                fill(warps.back().warp, preset, 0);
        }
        for (const BasicBlock& basic : kernel.blocks) {
            for (const Instruction& instruction : basic.instructions)
                instruction.lastRegion = nullptr;
        }
    }

    int line = 0; // of the PTX, after a fault

    void run() {
        const bool mixed = state.threadOrder == Mixed;
        counts.blocks = 1LL * grid[0] * grid[1] * grid[2];
        counts.warps = counts.blocks * warps.size();
        for (size_t index : arrange(counts.blocks, mixed ? Backward : state.threadOrder))
            runBlock(index, mixed ? Forward + index % 3 : state.threadOrder);
        counts.trafficBytes = memory.trafficBytes();
    }

  private:
    const Kernel& kernel;
    const Dim3 grid, block;
    const unsigned threads;
    Memory memory;
    LaunchCounts& counts;
    std::vector<RunningWarp> warps;

    uint64_t valueOf(const Preset& preset, unsigned thread, size_t blockIndex) const {
        switch (preset.kind) {
        case Preset::Thread:
            return coordinate(thread, block, preset.value);
        case Preset::Block:
            return coordinate(blockIndex, grid, preset.value);
        case Preset::BlockSize:
            return block[preset.value];
        case Preset::GridSize:
            return grid[preset.value];
        case Preset::Lane:
            return thread % WarpLanes;
        case Preset::LocalAddress:
            return addressOfVariable(preset.value) + thread * kernel.variables[preset.value].bytes;
        default:
            return preset.value;
        }
    }

    void fill(const Warp& warp, const Preset& preset, size_t blockIndex) const {
        const bool sameInAllLanes = preset.kind == Preset::Number || preset.kind == Preset::Block;
        const uint64_t first = valueOf(preset, warp.firstThread, blockIndex);
        forTypes<uint8_t, uint16_t, uint32_t, uint64_t>([&]<class T>(T) {
            if (sizeof(T) != preset.bytes)
                return;
            Lanes<T> values;
            values.fill(first);
            for (int lane = 1; lane < WarpLanes && !sameInAllLanes; lane++)
                values[lane] = valueOf(preset, warp.firstThread + lane, blockIndex);
            warp.write(preset.place, values, AllLanes);
        });
    }

    void runBlock(size_t blockIndex, long long order) {
        const unsigned end = kernel.blocks.size();
        memory.startBlock();
        memory.lanesBackward = order != Forward;
        for (RunningWarp& running : warps) {
            running.paths = {{0, end, running.existing}};
            running.statements = 0;
            for (const Preset& preset : kernel.presets) {
                if (preset.kind == Preset::Block)
                    fill(running.warp, preset, blockIndex);
            }
        }
        std::vector<size_t> turns = arrange(warps.size(), order);
        for (unsigned stop = 0; stop != end;) {
            memory.races.passBarrier();
            for (size_t turn = 0; turn < turns.size(); turn++) {
                const unsigned reached = runToBarrier(warps[turns[turn]]);
                if (turn > 0 && reached != stop)
                    throw Fault{LaunchFailed, "the threads of a block did not all reach the same barrier"};
                stop = reached;
            }
            if (order == Shuffled)
                std::ranges::reverse(turns);
        }
        for (const RunningWarp& running : warps) {
            counts.instructions += running.statements;
            counts.longestWarp = std::max(counts.longestWarp, running.statements);
        }
    }

    // Returns the basic block that ends in the barrier, or the number of blocks at the kernel's end.
    unsigned runToBarrier(RunningWarp& running) {
        std::vector<Path>& paths = running.paths;
        while (!paths.empty()) {
            const Path path = paths.back();
            if (path.block == path.meeting) {
                paths.pop_back();
                continue;
            }
            const BasicBlock& basic = kernel.blocks[path.block];
            running.warp.active = path.lanes;
            runInstructions(basic, running.warp);
            running.statements += basic.statements;
            counts.slowInstructions += basic.slowStatements;
            paths.back().block = basic.next;
            if (basic.ending == BasicBlock::Barrier) {
                if (path.lanes != running.existing)
                    throw Fault{LaunchFailed, "the threads of a warp did not all reach the same barrier"};
                return path.block;
            }
            if (basic.ending == BasicBlock::Branch)
                branch(basic, running);
        }
        return kernel.blocks.size();
    }

    void runInstructions(const BasicBlock& basic, Warp& warp) {
        for (const Instruction& instruction : basic.instructions) {
            try {
                instruction.run(instruction, warp);
            } catch (const Fault&) {
                line = instruction.line;
                throw;
            }
        }
    }

    static void branch(const BasicBlock& basic, RunningWarp& running) {
        const Lanes<Predicate>& holds = running.warp.read<Predicate>(basic.condition);
        const LaneMask lanes = running.warp.active;
        const LaneMask taken = lanes & lanesWhere([&](int lane) { return holds[lane] != 0; });
        if (taken == 0) {
            running.paths.back().block = basic.otherwise;
        } else if (taken != lanes) {
            running.paths.back().block = basic.meeting;
            running.paths.push_back({basic.otherwise, basic.meeting, lanes & ~taken});
            running.paths.push_back({basic.next, basic.meeting, taken});
        }
    }
};
} // namespace

Result runGrid(const Kernel& kernel, Dim3 grid, Dim3 block, const void* arguments, LaunchCounts& counts) {
    Launch launch(kernel, grid, block, arguments, counts);
    try {
        launch.run();
        return Success;
    } catch (const Fault& fault) {
        const std::string where = launch.line ? ", line " + std::to_string(launch.line) + " of its PTX" : "";
        return reject(fault.result, "%s%s: %s", kernel.name.c_str(), where.c_str(), fault.what.c_str());
    }
}
} // namespace ptx
