// The 32 threads of a warp pass values through their registers. All 32 must make each call together, so none may
// have returned, or be in another branch. Threads are numbered along x first. T is int or float.
#pragma once
#include "maths.h"

constexpr int WarpThreads = 32;
constexpr unsigned WholeWarp = ~0u;

#ifndef __NVCC__
// The last operand packs the size of the groups into which the warp is cut, and the last lane that may be read.
#define SHUFFLE(name, mode, lastLane)                                                                                  \
    template <class T> DEVICE T name(unsigned mask, T value, int lanes, int width) {                                   \
        const int bits = __builtin_bit_cast(int, value), shape = (WarpThreads - width) << 8 | lastLane;                \
        return __builtin_bit_cast(T, __nvvm_shfl_sync_##mode##_i32(mask, bits, lanes, shape));                         \
    }
SHUFFLE(__shfl_sync, idx, 31)
SHUFFLE(__shfl_up_sync, up, 0)
SHUFFLE(__shfl_down_sync, down, 31)
SHUFFLE(__shfl_xor_sync, bfly, 31)
#undef SHUFFLE

DEVICE unsigned __ballot_sync(unsigned mask, bool holds) {
    return __nvvm_vote_ballot_sync(mask, holds);
}
DEVICE void __syncwarp() {
    __nvvm_bar_warp_sync(WholeWarp);
}
DEVICE int __popc(unsigned bits) {
    return __builtin_popcount(bits);
}
#endif

// The value of that lane of the thread's group. Groups are `Width` neighbouring lanes.
template <int Width = WarpThreads, class T> DEVICE T fromLane(T value, int lane) {
    return __shfl_sync(WholeWarp, value, lane, Width);
}

// The value of an earlier or a later lane, or the thread's own where its group has no such lane.
template <int Width = WarpThreads, class T> DEVICE T fromLaneBefore(T value, int lanes = 1) {
    return __shfl_up_sync(WholeWarp, value, lanes, Width);
}
template <int Width = WarpThreads, class T> DEVICE T fromLaneAfter(T value, int lanes = 1) {
    return __shfl_down_sync(WholeWarp, value, lanes, Width);
}

template <class T> DEVICE T fromLaneXor(T value, int bits) {
    return __shfl_xor_sync(WholeWarp, value, bits, WarpThreads);
}

// Bit i says whether it holds in lane i.
DEVICE unsigned lanesWhere(bool holds) {
    return __ballot_sync(WholeWarp, holds);
}

// Every lane of a group gets the same bits, if combine(a, b) is combine(b, a).
template <int Width, class T, class Combine> DEVICE T combineOver(T value, Combine combine) {
    UNROLL for (int bit = Width / 2; bit > 0; bit /= 2) {
        value = combine(value, fromLaneXor(value, bit));
    }
    return value;
}

template <class T> DEVICE T sumOverWarp(T value) {
    return combineOver<WarpThreads>(value, [](T a, T b) { return a + b; });
}
