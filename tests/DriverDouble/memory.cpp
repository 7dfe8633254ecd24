// Device and pinned memory, and copies. Each allocation is a mapping of its own between two guard pages.
#include "state.h"

#include <cstring>
#include <map>
#include <sys/mman.h>
#include <unistd.h>

namespace {
const size_t pageBytes = sysconf(_SC_PAGESIZE);

size_t wholePages(size_t bytes) {
    return (bytes + pageBytes - 1) / pageBytes * pageBytes;
}

struct Pool {
    long long& liveBytes;
    int protection;
    std::map<char*, size_t, std::less<>> blocks = {};

    Result allocate(void** address, size_t bytes) {
        if (bytes == 0)
            return reject(InvalidValue, "an allocation of 0 bytes");
        if (countsDownToNow(state.failAllocation))
            return OutOfMemory;
        const size_t padded = wholePages(bytes);
        void* mapping = mmap(nullptr, padded + 2 * pageBytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (mapping == MAP_FAILED)
            return OutOfMemory;
        char* start = static_cast<char*>(mapping) + pageBytes;
        mprotect(start, padded, PROT_READ | PROT_WRITE);
        std::memset(start, 0xFF, padded); // NaN as floats, -1 as integers
        mprotect(start, padded, protection);
        blocks[start] = bytes;
        liveBytes += bytes;
        state.allocations++;
        *address = start;
        return Success;
    }

    Result release(void* address) {
        auto block = blocks.find(static_cast<char*>(address));
        if (block == blocks.end())
            return reject(InvalidValue, "%p is freed, but is not an allocation", address);
        drain(); // freeing waits for the device
        const auto [start, bytes] = *block;
        munmap(start - pageBytes, wholePages(bytes) + 2 * pageBytes);
        liveBytes -= bytes;
        blocks.erase(block);
        return Success;
    }

    bool holds(const void* address, size_t bytes) const {
        const char* first = static_cast<const char*>(address);
        auto block = blocks.upper_bound(first);
        if (block == blocks.begin())
            return false;
        --block;
        return first + bytes <= block->first + block->second;
    }
};

Pool device{state.deviceBytes, PROT_NONE}, pinned{state.pinnedBytes, PROT_READ | PROT_WRITE};

Result checkDeviceRange(const void* address, size_t bytes) {
    return device.holds(address, bytes)
               ? Success
               : reject(InvalidValue, "%zu bytes at %p are not inside one device allocation", bytes, address);
}

Result enqueueCopy(void* target, const void* source, size_t bytes, void* stream) {
    return enqueue(stream, [=] {
        std::memcpy(target, source, bytes);
        return Success;
    });
}

// Pinned memory is read or written when the copy runs. Any other host memory makes the call wait.
Result copyWithHost(void* target, const void* source, size_t bytes, void* stream, bool up) {
    const void* host = up ? source : target;
    if (Result result = checkDeviceRange(up ? target : source, bytes))
        return result;
    const bool isPinned = pinned.holds(host, bytes);
    if (!isPinned && (pinned.holds(host, 1) || device.holds(host, 1)))
        return reject(InvalidValue, "the host side of a copy overruns its pinned buffer, or is device memory");
    if (Result result = enqueueCopy(target, source, bytes, stream))
        return result;
    (up ? state.bytesUp : state.bytesDown) += bytes;
    if (isPinned)
        return Success;
    state.pageableCopies++;
    state.waits++;
    return drain();
}
} // namespace

void exposeDeviceMemory(bool exposed) {
    for (const auto& [start, bytes] : device.blocks)
        mprotect(start, wholePages(bytes), exposed ? PROT_READ | PROT_WRITE : PROT_NONE);
}

std::span<char> deviceAllocationAt(const void* address) {
    if (!device.holds(address, 1))
        return {};
    const auto [start, bytes] = *std::prev(device.blocks.upper_bound(static_cast<const char*>(address)));
    return {start, bytes};
}

Result cuMemGetInfo_v2(size_t* freeBytes, size_t* totalBytes) {
    ENTER();
    *totalBytes = state.memoryBytes;
    *freeBytes = state.memoryBytes - state.deviceBytes;
    return Success;
}

Result cuMemAlloc_v2(void** address, size_t bytes) {
    ENTER();
    const bool fits = bytes <= static_cast<size_t>(state.memoryBytes - state.deviceBytes);
    return fits ? device.allocate(address, bytes) : OutOfMemory;
}

Result cuMemFree_v2(void* address) {
    ENTER(/*freeing=*/true);
    return device.release(address);
}

Result cuMemHostAlloc(void** address, size_t bytes, unsigned) {
    ENTER();
    return pinned.allocate(address, bytes);
}

Result cuMemFreeHost(void* address) {
    ENTER(/*freeing=*/true);
    return pinned.release(address);
}

Result cuMemcpyHtoDAsync_v2(void* target, const void* source, size_t bytes, void* stream) {
    ENTER();
    return copyWithHost(target, source, bytes, stream, true);
}

Result cuMemcpyDtoHAsync_v2(void* target, const void* source, size_t bytes, void* stream) {
    ENTER();
    return copyWithHost(target, source, bytes, stream, false);
}

Result cuMemcpyDtoDAsync_v2(void* target, const void* source, size_t bytes, void* stream) {
    ENTER();
    if (checkDeviceRange(target, bytes) || checkDeviceRange(source, bytes))
        return InvalidValue;
    const char *to = static_cast<char*>(target), *from = static_cast<const char*>(source);
    if (to < from + bytes && from < to + bytes)
        return reject(InvalidValue, "the two sides of a copy overlap");
    return enqueueCopy(target, source, bytes, stream);
}

Result cuMemsetD8Async(void* target, unsigned char value, size_t bytes, void* stream) {
    ENTER();
    if (Result result = checkDeviceRange(target, bytes))
        return result;
    return enqueue(stream, [=] {
        std::memset(target, value, bytes);
        return Success;
    });
}
