#include "memory.h"
#include "state.h"

#include <bit>

namespace ptx {
Memory::Memory(const Kernel& kernel, const void* arguments, unsigned blockThreads)
    : checksRaces(state.checkRaces), countsTraffic(state.countLaunches) {
    for (const Variable& variable : kernel.variables) {
        const size_t bytes = variable.bytes * (variable.space == Space::Local ? blockThreads : 1);
        Region& region = add({addressOfVariable(regions.size()), bytes, nullptr, variable.space, variable.initial});
        region.storage.resize(bytes);
        region.data = region.storage.data();
        if (variable.space == Space::Parameter)
            std::memcpy(region.data, arguments, bytes);
    }
}

void Memory::startBlock() {
    races.startBlock();
    for (Region& region : regions) {
        if (region.space == Space::Shared || region.space == Space::Local)
            std::memset(region.data, 0xFF, region.bytes);
    }
}

Region& Memory::find(uint64_t address, Space space) {
    const auto isIn = [&](Space actual) {
        return space == actual || space == Space::Generic || (space == Space::Global && actual == Space::Constant);
    };
    for (Region& region : regions) {
        if (address - region.start < region.bytes && isIn(region.space))
            return region;
    }
    const std::span<char> allocation = deviceAllocationAt(reinterpret_cast<const void*>(address));
    if (allocation.empty() || !isIn(Space::Global))
        throw Fault{IllegalAddress, "an address lies outside every allocation and variable of its space"};
    return add({reinterpret_cast<uint64_t>(allocation.data()), allocation.size(), allocation.data(), Space::Global});
}

long long Memory::trafficBytes() const {
    long long moved = 0;
    for (const Region& region : regions) {
        for (unsigned char uses : region.sectors)
            moved += std::popcount(uses);
    }
    return moved * SectorBytes;
}

Region& Memory::add(Region region) {
    if (checksRaces && (region.space == Space::Global || region.space == Space::Shared))
        region.history.resize(region.bytes / 4 + 1);
    if (countsTraffic && region.space == Space::Global)
        region.sectors.resize(region.bytes / SectorBytes + 1);
    return regions.emplace_back(std::move(region));
}
} // namespace ptx
