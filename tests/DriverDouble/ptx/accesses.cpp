// Loads, stores and atomic operations.
#include "forms.h"
#include "memory.h"

#include <algorithm>
#include <functional>

namespace ptx {
namespace {
using Offsets = Lanes<uint64_t>;
enum Use : char { Read = 1, Write = 2 };

// Calls access(region, offsets, lanes) for each region that the warp's addresses lie in, which is nearly always one.
// The offsets of the other lanes are safe to read from.
template <size_t Bytes, class Access>
void forEachRegion(const Instruction& instruction, Warp& warp, uint32_t addressPlace, Use use, Access access) {
    const Offsets bases = warp.read<uint64_t>(addressPlace);
    for (LaneMask waiting = warp.active; waiting != 0;) {
        const int first = __builtin_ctz(waiting);
        const uint64_t address = bases[first] + instruction.offset;
        Region* region = instruction.lastRegion;
        if (!region || address - region->start >= region->bytes)
            region = instruction.lastRegion = &warp.memory->find(address, instruction.space);
        const uint64_t shift = instruction.offset - region->start, firstOffset = address - region->start;
        if (firstOffset + Bytes > region->bytes || firstOffset % Bytes != 0)
            throw Fault{IllegalAddress, "an access is misaligned, or runs past its allocation or variable"};
        if (use == Write && (region->space == Space::Constant || region->space == Space::Parameter))
            throw Fault{IllegalAddress, "a constant is written to"};

        // Rotation moves the low bits of a misaligned offset to the top, so that one comparison finds both faults.
        const uint64_t lastItem = region->bytes / Bytes - 1;
        Offsets offsets;
        const LaneMask inside = lanesWhere([&](int lane) {
            const bool fits = __builtin_rotateright64(bases[lane] + shift, __builtin_ctz(Bytes)) <= lastItem;
            offsets[lane] = fits ? bases[lane] + shift : firstOffset;
            return fits;
        });
        if (char* sectors = region->sectors.data())
            forEachLane(waiting & inside, [&](int lane) { sectors[offsets[lane] / Memory::SectorBytes] |= use; });
        access(*region, offsets, waiting & inside);
        waiting &= ~inside;
    }
}

void noteTouch(const Warp& warp, Region& region, uint64_t offset, size_t bytes, int lane, Use use) {
    for (size_t word = offset / 4; word < (offset + bytes + 3) / 4; word++)
        warp.memory->races.note(region.history[word], warp.firstThread + lane, use == Write,
                                region.space == Space::Shared);
}

template <class T, int Count> void load(const Instruction& instruction, Warp& warp) {
    constexpr size_t Bytes = Count * sizeof(T);
    const auto access = [&](Region& region, const Offsets& offsets, LaneMask lanes) {
        if (!region.history.empty() && !instruction.isVolatile)
            forEachLane(lanes, [&](int lane) { noteTouch(warp, region, offsets[lane], Bytes, lane, Read); });
        uint64_t differences = 0;
        for (int lane = 0; lane < WarpLanes; lane++)
            differences |= offsets[lane] ^ offsets[0];
        for (int item = 0; item < Count; item++) {
            const char* data = region.data + item * sizeof(T);
            Lanes<T> values;
            if (differences == 0) {
                values.fill(*reinterpret_cast<const T*>(data + offsets[0]));
            } else {
                for (int lane = 0; lane < WarpLanes; lane++)
                    values[lane] = *reinterpret_cast<const T*>(data + offsets[lane]);
            }
            warp.write(instruction.places[item], values, lanes);
        }
    };
    forEachRegion<Bytes>(instruction, warp, instruction.places[Count], Read, access);
}

template <class T, int Count> void store(const Instruction& instruction, Warp& warp) {
    const auto access = [&](Region& region, const Offsets& offsets, LaneMask lanes) {
        // Histories are kept by word, so threads that write neighbouring bytes would seem to race.
        const bool checked = !region.history.empty() && !instruction.isVolatile && sizeof(T) >= 4;
        for (int item = 0; item < Count; item++) {
            const Lanes<T>& values = warp.read<T>(instruction.places[1 + item]);
            char* data = region.data + item * sizeof(T);
            forEachLane(lanes, [&](int lane) {
                T& target = *reinterpret_cast<T*>(data + offsets[lane]);
                if (checked && target != values[lane]) [[unlikely]]
                    noteTouch(warp, region, offsets[lane] + item * sizeof(T), sizeof(T), lane, Write);
                target = values[lane];
            });
        }
    };
    forEachRegion<Count * sizeof(T)>(instruction, warp, instruction.places[0], Write, access);
}

template <class T, class Combine> void atomic(const Instruction& instruction, Warp& warp) {
    const Lanes<T> values = warp.read<T>(instruction.places[2]);
    const auto access = [&](Region& region, const Offsets& offsets, LaneMask lanes) {
        const bool backward = warp.memory->lanesBackward;
        Lanes<T> before{};
        forEachLane(backward ? __builtin_bitreverse32(lanes) : lanes, [&](int turn) {
            const int lane = backward ? WarpLanes - 1 - turn : turn;
            T& target = *reinterpret_cast<T*>(region.data + offsets[lane]);
            before[lane] = target;
            target = Combine()(target, values[lane]);
        });
        warp.write(instruction.places[0], before, lanes);
    };
    forEachRegion<sizeof(T)>(instruction, warp, instruction.places[1], Write, access);
}

template <class T, class Combine> Form atomicForm(Combine) {
    return {atomic<T, Combine>, 1, {sizeof(T), 8, sizeof(T)}};
}

template <class T, int Count> void addLoadAndStore(Forms& forms) {
    std::vector<size_t> loaded(Count + 1, sizeof(T)), stored = loaded;
    loaded.back() = stored.front() = 8;
    for (const char* kind : {".b", ".u", ".s", ".f"}) {
        const std::string type = (Count > 1 ? ".v" + std::to_string(Count) : "") + kind + std::to_string(8 * sizeof(T));
        forms["ld" + type] = {load<T, Count>, Count, loaded};
        forms["st" + type] = {store<T, Count>, 0, stored};
    }
}
} // namespace

void addAccesses(Forms& forms) {
    forTypes<uint8_t, uint16_t, uint32_t, uint64_t>([&]<class T>(T) {
        addLoadAndStore<T, 1>(forms);
        addLoadAndStore<T, 2>(forms);
        if constexpr (sizeof(T) < 8)
            addLoadAndStore<T, 4>(forms);
    });
    // Floats are left out: their sum would depend on the order of the threads.
    forTypes<int32_t, uint32_t, uint64_t>([&]<class T>(T) {
        forms["atom.add" + suffixOf<T>()] = atomicForm<T>(std::plus());
        forms["atom.min" + suffixOf<T>()] = atomicForm<T>([](T a, T b) { return std::min(a, b); });
        forms["atom.max" + suffixOf<T>()] = atomicForm<T>([](T a, T b) { return std::max(a, b); });
    });
    forms["atom.or.b32"] = atomicForm<uint32_t>(std::bit_or());
    forms["atom.and.b32"] = atomicForm<uint32_t>(std::bit_and());
}
} // namespace ptx
