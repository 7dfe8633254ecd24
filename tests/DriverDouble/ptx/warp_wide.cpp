// Instructions in which the lanes of a warp work together.
#include "forms.h"
#include "memory.h"

namespace ptx {
namespace {
// Cards before compute capability 7.0 need all the lanes that a mask names to be at the instruction together.
const Lanes<LaneMask>& requireMembers(const Warp& warp, uint32_t place) {
    const Lanes<LaneMask>& members = warp.read<LaneMask>(place);
    const LaneMask active = warp.active;
    if (active & lanesWhere([&](int lane) { return (members[lane] & ~active) != 0 || !(members[lane] >> lane & 1); }))
        throw Fault{LaunchFailed, "a shuffle or vote names lanes that are elsewhere, or leaves out its own"};
    return members;
}

enum Shuffle { Up, Down, Butterfly, Indexed };

template <Shuffle Kind> void shuffle(const Instruction& instruction, Warp& warp) {
    const Lanes<uint32_t>& values = warp.read<uint32_t>(instruction.places[1]);
    const Lanes<int>&by = warp.read<int>(instruction.places[2]), &shape = warp.read<int>(instruction.places[3]);
    const Lanes<LaneMask>& members = requireMembers(warp, instruction.places[4]);
    Lanes<int> sources;
    for (int lane = 0; lane < WarpLanes; lane++) {
        const int step = by[lane] & 31, fixed = shape[lane] >> 8 & 31; // the bits of `fixed` number a group of lanes
        const int limit = (lane & fixed) | (shape[lane] & 31 & ~fixed);
        const int wanted = Kind == Up          ? lane - step
                           : Kind == Down      ? lane + step
                           : Kind == Butterfly ? lane ^ step
                                               : (lane & fixed) | (step & ~fixed);
        sources[lane] = (Kind == Up ? wanted >= limit : wanted <= limit) ? wanted : lane;
    }
    if (warp.active & lanesWhere([&](int lane) { return !(members[lane] >> sources[lane] & 1); }))
        throw Fault{LaunchFailed, "a shuffle reads a lane that takes no part in it"};
    Lanes<uint32_t> results;
    for (int lane = 0; lane < WarpLanes; lane++)
        results[lane] = values[sources[lane]];
    warp.write(instruction.places[0], results, warp.active);
}

enum Vote { Ballot, Any, All };

template <Vote Kind> void vote(const Instruction& instruction, Warp& warp) {
    const Lanes<Predicate>& votes = warp.read<Predicate>(instruction.places[1]);
    const Lanes<LaneMask>& members = requireMembers(warp, instruction.places[2]);
    const LaneMask inFavour = lanesWhere([&](int lane) { return votes[lane] != 0; });
    Lanes<uint32_t> results;
    for (int lane = 0; lane < WarpLanes; lane++) {
        const LaneMask counted = inFavour & members[lane];
        results[lane] = Kind == Ballot ? counted : Kind == Any ? counted != 0 : counted == members[lane];
    }
    warp.write(instruction.places[0], results, warp.active);
}

void synchronise(const Instruction& instruction, Warp& warp) {
    requireMembers(warp, instruction.places[0]);
    warp.memory->races.orderWarp();
}
} // namespace

void addWarpWide(Forms& forms) {
    const std::vector<size_t> fiveWords(5, 4), threeWords(3, 4);
    forms["shfl.sync.up.b32"] = {shuffle<Up>, 1, fiveWords};
    forms["shfl.sync.down.b32"] = {shuffle<Down>, 1, fiveWords};
    forms["shfl.sync.bfly.b32"] = {shuffle<Butterfly>, 1, fiveWords};
    forms["shfl.sync.idx.b32"] = {shuffle<Indexed>, 1, fiveWords};
    forms["vote.sync.ballot.b32"] = {vote<Ballot>, 1, threeWords};
    forms["vote.sync.any.pred"] = {vote<Any>, 1, threeWords};
    forms["vote.sync.all.pred"] = {vote<All>, 1, threeWords};
    forms["bar.warp.sync"] = {synchronise, 0, {4}};
}
} // namespace ptx
