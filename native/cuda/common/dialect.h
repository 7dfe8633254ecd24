// The CUDA keywords that the kernels use. nvcc has them built in. clang gets them here, so that it needs no toolkit.
// The launcher generator, which reads the headers as plain C++, defines them away.
#pragma once

#if defined(__clang__) && defined(__CUDA__) && !defined(__global__)
#define __global__ __attribute__((global))
#define __device__ __attribute__((device))
#define __shared__ __attribute__((shared))
#define __launch_bounds__(threads) __attribute__((launch_bounds(threads)))
#include <__clang_cuda_builtin_vars.h>
#endif

// In an argument struct: the threads of one block. A block covers that many items, unless the struct also sets
// TileX and TileY.
#define BLOCK(x, y) static constexpr int BlockX = (x), BlockY = (y), Threads = (x) * (y)

// Declares or defines kernel `Name`, which takes one `NameArguments` by value.
#define KERNEL(Name, arguments)                                                                                        \
    extern "C" __global__ void __launch_bounds__(Name##Arguments::Threads) Name(const Name##Arguments arguments)

// Before a function that kernels call: a member of a struct, or a free one.
#ifdef __NVCC__
#define MEMBER __device__ __forceinline__
#define DEVICE static MEMBER
#else
#define MEMBER __device__ inline __attribute__((always_inline))
#define DEVICE [[maybe_unused]] static MEMBER
#endif

// Before a loop that indexes a thread's own array, which stays in registers only if the loop is unrolled.
#define UNROLL _Pragma("unroll")

// Before a loop with a long body, which the compiler would copy for little gain.
#define ROLLED _Pragma("unroll 1")
