// Makes each mistake that the double exists to catch, and fails if one goes unnoticed.
#include "faulty.h"
#include "state.h"

#include <algorithm>
#include <bit>
#include <climits>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <numeric>
#include <string>
#include <sys/wait.h>
#include <thread>
#include <unistd.h>
#include <vector>

namespace {
constexpr int Count = ReverseArguments::Threads;
constexpr size_t Bytes = Count * sizeof(float);
constexpr int Unmet = 77; // exit code of a check that ran to its end and did not hold

void *stream, *function;
float *device, *host;

void require(bool holds) {
    if (!holds)
        std::_Exit(Unmet);
}

std::string compiledPtx() {
    std::ifstream file(FAULTY_PTX);
    return {std::istreambuf_iterator<char>(file), {}};
}

void openDevice() {
    void *context, *module;
    require(!cuInit(0) && !cuDevicePrimaryCtxRetain(&context, 0) && !cuCtxPushCurrent_v2(context) &&
            !cuStreamCreate(&stream, 0) && !cuModuleLoadDataEx(&module, compiledPtx().c_str(), 0, nullptr, nullptr) &&
            !cuModuleGetFunction(&function, module, "Reverse") &&
            !cuMemAlloc_v2(reinterpret_cast<void**>(&device), Bytes) &&
            !cuMemHostAlloc(reinterpret_cast<void**>(&host), Bytes, 0));
    std::iota(host, host + Count, 0.0f);
}

Result launch(ReverseArguments arguments, unsigned gridY = 1, unsigned threads = Count) {
    void* parameters[] = {&arguments};
    return cuLaunchKernel(function, 1, gridY, 1, threads, 1, 1, 0, stream, parameters, nullptr);
}

Result reverse(Mistake mistake, ThreadOrder order = Forward) {
    doubleSet("threadOrder", order);
    std::iota(host, host + Count, 0.0f);
    require(!cuMemcpyHtoDAsync_v2(device, host, Bytes, stream) && !launch({device, mistake}) &&
            !cuMemcpyDtoHAsync_v2(host, device, Bytes, stream));
    return cuStreamSynchronize(stream);
}

bool reverses(Mistake mistake, ThreadOrder order) {
    float expected = Count;
    return !reverse(mistake, order) && std::all_of(host, host + Count, [&](float got) { return got == --expected; });
}

// PTX of one kernel with that body, in which %r0 is the lane, %rd0 its address in the buffer, and %r1 its result.
std::string kernelOf(const std::string& body) {
    return ".version 6.0 .target sm_60 .address_size 64 .entry Try(.param .b8 given[16]) {"
           ".reg .b32 %r<4>; .reg .b64 %rd<2>; .reg .f32 %f<2>; .reg .pred %p<2>; mov.u32 %r0, %tid.x;"
           "ld.param.u64 %rd0, [given]; mul.wide.u32 %rd1, %r0, 4; add.s64 %rd0, %rd0, %rd1;" +
           body + "st.global.u32 [%rd0], %r1; ret; }";
}

// Runs it on one warp, and leaves the results in `host`.
Result tryPtx(const std::string& body) {
    void* module;
    if (Result refusal = cuModuleLoadDataEx(&module, kernelOf(body).c_str(), 0, nullptr, nullptr))
        return refusal;
    require(!cuModuleGetFunction(&function, module, "Try") && !launch({device, NoMistake}, 1, 32) &&
            !cuMemcpyDtoHAsync_v2(host, device, Bytes, stream));
    return cuStreamSynchronize(stream);
}

bool gives(const std::string& body, int (*expected)(int lane)) {
    require(!tryPtx(body));
    for (int lane = 0; lane < 32; lane++)
        require(std::bit_cast<int>(host[lane]) == expected(lane));
    return true;
}

struct Check {
    const char* name;
    bool crashes;
    bool (*holds)();
};

const Check checks[] = {
    {"a correct kernel works in every order", false,
     [] { return reverses(NoMistake, Forward) && reverses(NoMistake, Backward) && reverses(NoMistake, Shuffled); }},
    {"a barrier that one thread skips fails", false, [] { return reverse(DivergentBarrier) == LaunchFailed; }},
    {"work is deferred, and fresh memory is NaN", false,
     [] {
         return !cuMemcpyDtoHAsync_v2(host, device, Bytes, stream) && host[1] == 1 && !cuStreamSynchronize(stream) &&
                std::isnan(host[1]);
     }},
    {"launches beyond a limit are refused", false,
     [] {
         const ReverseArguments fine{device, NoMistake};
         return launch(fine, 65536) && launch(fine, 0) && launch(fine, 1, Count + 1) && !launch(fine, 65535);
     }},
    {"copies beyond an allocation, or overlapping, are refused", false,
     [] {
         return cuMemcpyHtoDAsync_v2(device + 1, host, Bytes, stream) &&
                cuMemcpyDtoHAsync_v2(host + 1, device, Bytes, stream) &&
                cuMemcpyDtoDAsync_v2(device + 1, device, 8, stream) && cuMemsetD8Async(device, 0, Bytes + 1, stream);
     }},
    {"a host address in a kernel is a fault that sticks", false,
     [] {
         std::vector<float> pageable(Count);
         return !launch({pageable.data(), NoMistake}) && cuStreamSynchronize(stream) == IllegalAddress &&
                launch({device, NoMistake}) == IllegalAddress;
     }},
    {"a thread without the context is refused", false,
     [] {
         Result result = Success;
         std::thread([&] { result = cuStreamSynchronize(stream); }).join();
         return result == InvalidContext;
     }},
    {"the host cannot read device memory", true, [] { return std::isnan(*static_cast<volatile float*>(device)); }},
    {"a read past a device buffer fails", false, [] { return reverse(GlobalOverrun) == IllegalAddress; }},
    {"a write past shared memory fails", false, [] { return reverse(SharedOverrun) == IllegalAddress; }},
    {"a misaligned read fails", false, [] { return tryPtx("ld.global.u32 %r1, [%rd0+2];") == IllegalAddress; }},
    {"an unknown instruction is refused", false,
     [] {
         return tryPtx("sin.approx.f32 %f0, %f1;") == InvalidPtx && tryPtx("add.s32 %r1, %r0, %rd0;") == InvalidPtx;
     }},
    {"a missing barrier is a race, and a barrier is none", false,
     [] {
         doubleSet("checkRaces", 1);
         return reverses(NoMistake, Shuffled) && reverse(MissingBarrier) == LaunchFailed;
     }},
    {"lanes of one warp can race too", false,
     [] {
         doubleSet("checkRaces", 1);
         const std::string write = "st.global.u32 [%rd0], %r0;", readNext = "ld.global.u32 %r2, [%rd0+4];";
         const std::string wait = "bar.warp.sync -1;";
         return !tryPtx(write + wait + readNext + wait) &&
                tryPtx("not.b32 %r0, %r0;" + write + readNext) == LaunchFailed;
     }},
    {"blocks that touch the same words race", false,
     [] {
         doubleSet("checkRaces", 1);
         return !reverse(NoMistake) && !launch({device, NoMistake}, 2) && cuStreamSynchronize(stream) == LaunchFailed;
     }},
    {"shuffles and votes follow the manual, in a whole warp and in halves", false,
     [] {
         return gives("shfl.sync.bfly.b32 %r1, %r0, 5, 31, -1;", [](int lane) { return lane ^ 5; }) &&
                gives("shfl.sync.down.b32 %r1, %r0, 2, 4127, -1;",
                      [](int lane) { return lane + 2 * (lane % 16 < 14); }) &&
                gives("shfl.sync.up.b32 %r1, %r0, 3, 4096, -1;",
                      [](int lane) { return lane - 3 * (lane % 16 >= 3); }) &&
                gives("shfl.sync.idx.b32 %r1, %r0, 7, 4127, -1;", [](int lane) { return lane / 16 * 16 + 7; }) &&
                gives("setp.lt.s32 %p0, %r0, 3; vote.sync.ballot.b32 %r1, %p0, -1;", [](int) { return 7; });
     }},
    {"a shuffle that some lanes skip fails", false,
     [] {
         return tryPtx("setp.eq.s32 %p0, %r0, 9; @%p0 bra L; shfl.sync.bfly.b32 %r1, %r0, 1, 31, -1; L:") ==
                LaunchFailed;
     }},
    {"floats turn into integers, and shifts overflow, as on a card", false,
     [] {
         return gives("cvt.rzi.s32.f32 %r1, 0f7F800000;", [](int) { return INT_MAX; }) &&
                gives("cvt.rzi.s32.f32 %r1, 0f7FC00000;", [](int) { return 0; }) &&
                gives("min.f32 %f0, 0f7FC00000, 0fC0200000; cvt.rmi.s32.f32 %r1, %f0;", [](int) { return -3; }) &&
                gives("shl.b32 %r1, 1, 32;", [](int) { return 0; }) &&
                gives("shr.s32 %r1, -8, 40;", [](int) { return -1; }) &&
                gives("bfe.s32 %r1, 0xE50, 4, 8;", [](int) { return -27; });
     }},
    {"a warp pays for its longest lane, and traffic counts each sector once", false,
     [] {
         doubleSet("countLaunches", 1);
         const std::string loop = "mov.u32 %r1, 0; L: add.s32 %r1, %r1, 1; setp.le.s32 %p0, %r1, %r0; @%p0 bra L;";
         LaunchCounts counts;
         return gives(loop, [](int lane) { return lane + 1; }) && doubleTakeLaunch(&counts) &&
                counts.instructions == 4 + 1 + 3 * 32 + 2 && counts.trafficBytes == 128 && !doubleTakeLaunch(&counts);
     }},
    {"waiting for an event leaves later work undone", false,
     [] {
         void* event;
         return !cuEventCreate(&event, 0) && !launch({device, NoMistake}) && !cuEventRecord(event, stream) &&
                !launch({device, NoMistake}) && !cuEventSynchronize(event) && doubleGet("launchesDone") == 1;
     }},
    {"a missing barrier shows, and differently in another order", false,
     [] {
         const bool wrong = !reverses(MissingBarrier, Forward);
         const float lastForward = host[Count - 1];
         return wrong && !reverses(MissingBarrier, Backward) && lastForward == 0 && host[0] == Count - 1;
     }},
    {"shared memory starts as NaN", false,
     [] { return !reverse(NoMistake) && !reverse(MissingBarrier) && std::isnan(host[0]); }},
};

// Each check has a process of its own, since some end in a crash.
bool passes(const Check& check) {
    std::fflush(stdout);
    const pid_t child = fork();
    if (child == 0) {
        require(std::freopen("/dev/null", "w", stderr));
        openDevice();
        require(check.holds());
        std::_Exit(EXIT_SUCCESS);
    }
    int status = 0;
    waitpid(child, &status, 0);
    const bool returned = WIFEXITED(status) && (WEXITSTATUS(status) == EXIT_SUCCESS || WEXITSTATUS(status) == Unmet);
    return check.crashes ? !returned : status == 0;
}
} // namespace

int main() {
    int failed = 0;
    for (const Check& check : checks) {
        if (!passes(check)) {
            std::printf("FAILED: %s\n", check.name);
            failed++;
        }
    }
    std::printf("double: %d passed, %d failed\n", static_cast<int>(std::size(checks)) - failed, failed);
    return failed != 0;
}
