// Most kernels give each histogram 16 threads, its lanes, which read 64 consecutive bytes at a time. threadIdx.x is
// the lane, and threadIdx.y is one of the block's 16 histograms, so a warp holds two.
#pragma once
#include "shuffles.h"

constexpr int Lanes = 16;

// Both histograms of a warp must call these together. They are no barrier for shared or device memory.
DEVICE float sumOverLanes(float value) {
    return combineOver<Lanes>(value, [](float a, float b) { return a + b; });
}

DEVICE float maxOverLanes(float value) {
    return combineOver<Lanes>(value, [](float a, float b) { return fmaxf(a, b); });
}

// Every thread of the block must call it, and gets the same bits. The block has whole warps.
DEVICE float sumOverBlock(float value) {
    __shared__ float warpSums[WarpThreads];
    const int thread = threadIdx.y * blockDim.x + threadIdx.x, lane = thread % WarpThreads;
    value = sumOverWarp(value);
    __syncthreads(); // the last call has finished with the sums
    if (lane == 0)
        warpSums[thread / WarpThreads] = value;
    __syncthreads();
    return sumOverWarp(lane * WarpThreads < int(blockDim.x * blockDim.y) ? warpSums[lane] : 0);
}
