// The part of the CUDA driver's interface that the double provides. Handles are opaque addresses.
#pragma once

#include <cstddef>

enum Result {
    Success = 0,
    InvalidValue = 1,
    OutOfMemory = 2,
    NotInitialized = 3,
    NoDevice = 100,
    InvalidDevice = 101,
    InvalidContext = 201,
    InvalidPtx = 218,
    UnsupportedPtxVersion = 222,
    InvalidHandle = 400,
    NotFound = 500,
    NotReady = 600,
    IllegalAddress = 700,
    LaunchOutOfResources = 701,
    LaunchFailed = 719,
};

// What one launch did. An instruction is one line of PTX, run by one warp.
struct LaunchCounts {
    const char* kernel;
    long long blocks, warps, instructions;
    long long slowInstructions; // divisions and roots, which a card makes of several instructions
    long long longestWarp;      // its instructions
    long long trafficBytes;     // of device memory: what it read plus what it wrote, each place once
};

#pragma GCC visibility push(default)
extern "C" {
Result cuInit(unsigned flags);
Result cuDriverGetVersion(int* version);
Result cuGetErrorName(Result error, const char** name);
Result cuDeviceGet(int* device, int ordinal);
Result cuDeviceGetName(char* name, int length, int device);
Result cuDeviceGetAttribute(int* value, int attribute, int device);
Result cuDevicePrimaryCtxRetain(void** context, int device);
Result cuDevicePrimaryCtxRelease(int device);
Result cuDevicePrimaryCtxRelease_v2(int device);
Result cuCtxPushCurrent_v2(void* context);
Result cuCtxPopCurrent_v2(void** context);

Result cuModuleLoadDataEx(void** module, const char* ptx, unsigned optionCount, const int* options, void** values);
Result cuModuleUnload(void* module);
Result cuModuleGetFunction(void** function, void* module, const char* name);
Result cuLaunchKernel(void* function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX, unsigned blockY,
                      unsigned blockZ, unsigned sharedBytes, void* stream, void** parameters, void** extra);

Result cuMemGetInfo_v2(size_t* freeBytes, size_t* totalBytes);
Result cuMemAlloc_v2(void** address, size_t bytes);
Result cuMemFree_v2(void* address);
Result cuMemHostAlloc(void** address, size_t bytes, unsigned flags);
Result cuMemFreeHost(void* address);
Result cuMemcpyHtoDAsync_v2(void* target, const void* source, size_t bytes, void* stream);
Result cuMemcpyDtoHAsync_v2(void* target, const void* source, size_t bytes, void* stream);
Result cuMemcpyDtoDAsync_v2(void* target, const void* source, size_t bytes, void* stream);
Result cuMemsetD8Async(void* target, unsigned char value, size_t bytes, void* stream);

Result cuStreamCreate(void** stream, unsigned flags);
Result cuStreamDestroy_v2(void* stream);
Result cuStreamSynchronize(void* stream);
Result cuEventCreate(void** event, unsigned flags);
Result cuEventDestroy_v2(void* event);
Result cuEventRecord(void* event, void* stream);
Result cuEventSynchronize(void* event);
Result cuEventElapsedTime(float* milliseconds, void* start, void* end);

// Not in the real driver: read and write the counters and settings that state.h lists. Unknown names abort.
long long doubleGet(const char* name);
void doubleSet(const char* name, long long value);

// Takes the counts of the oldest launch that ran while countLaunches was set. Returns 0 if there is none.
int doubleTakeLaunch(LaunchCounts* counts);
}
#pragma GCC visibility pop
