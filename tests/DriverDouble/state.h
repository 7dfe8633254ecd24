// What the parts of the double share. One lock guards it all.
#pragma once

#include "driver.h"

#include <functional>
#include <mutex>
#include <span>

enum ThreadOrder { Mixed = 0, Forward = 1, Backward = 2, Shuffled = 3 };

// Each is known to doubleGet, doubleSet and SPADFAST_DOUBLE="name=value,..." by its name here.
// clang-format off
#define DOUBLE_VALUES(X)                                                                                               \
    /* Settings */                                                                                                     \
    X(devices, 1)                                                                                                      \
    X(driverVersion, 12080)                                                                                            \
    X(newestPtx, 99)         /* 10 major + minor */                                                                    \
    X(capability, 86)        /* 10 major + minor */                                                                    \
    X(memoryBytes, 8LL << 30)                                                                                          \
    X(threadOrder, Mixed)    /* of blocks and warps; Mixed changes it each block */                                        \
    X(checkRaces, 0)         /* fail a launch in which two threads race for a word; several times as slow */           \
    X(countLaunches, 0)      /* keep each launch's counts for doubleTakeLaunch */                                      \
    /* Faults. The first three count down: 1 means the next one. */                                                    \
    X(failAllocation, 0)                                                                                               \
    X(refuseLaunch, 0)                                                                                                 \
    X(crashLaunch, 0)        /* seen at the next wait, and by every call after it, as on a card */                     \
    X(skipKernels, 0)        /* launches succeed and do nothing */                                                     \
    /* Alive now */                                                                                                    \
    X(contexts, 0) X(streams, 0) X(events, 0) X(modules, 0) X(deviceBytes, 0) X(pinnedBytes, 0)                        \
    /* Totals */                                                                                                       \
    X(streamsCreated, 0) X(nonBlockingStreams, 0) X(defaultStreamUses, 0) X(allocations, 0) X(launches, 0)             \
    X(waits, 0) X(bytesUp, 0) X(bytesDown, 0) X(pageableCopies, 0) X(launchesDone, 0)
// clang-format on

struct State {
#define DECLARE(name, initial) long long name = initial;
    DOUBLE_VALUES(DECLARE)
#undef DECLARE
    bool initialised = false;
    Result fault = Success; // sticks until the context's last release
};

extern State state;
extern std::mutex gate;

// Success if the calling thread has the context, and (unless it is freeing something) no kernel has crashed.
Result checkContext(bool freeing = false);

// Opens an entry point: takes the lock, and returns early if the context is unusable.
#define ENTER(...)                                                                                                     \
    std::lock_guard<std::mutex> lock(gate);                                                                            \
    if (Result unusable = checkContext(__VA_ARGS__))                                                                   \
    return unusable

// Says on standard error why a call is wrong, and returns the result.
Result reject(Result result, const char* format, ...) __attribute__((format(printf, 2, 3)));

inline bool countsDownToNow(long long& countdown) {
    return countdown > 0 && --countdown == 0;
}

// Work waits in one queue, which is a legal order for blocking streams, until something must wait for it.
Result enqueue(void* stream, std::function<Result()> work);
Result drain();

// Device memory can be touched only while queued work runs, so a host that reads it directly crashes.
void exposeDeviceMemory(bool exposed);

// Empty if the address is in none.
std::span<char> deviceAllocationAt(const void* address);
