// A block takes 16 pixels through all slices, with 16 lanes for each. Binary frames are tallied in shared memory, a
// window of bins at a time. Only integers are added atomically, so the result never depends on timing.
#include "bin_photons.h"
#include "common/background.h"

constexpr int Window = 256, Never = 1 << 30;

// An unused bin's total, while the background is found. It is above any limit.
constexpr float Unused = 3.4e38f;

// The odd length keeps the pixels out of each other's banks.
using Tally = int[Lanes][Window + 1];

// One pixel's list, which all its lanes know. A pixel beyond the array has no bins, and writes nothing.
struct List {
    Offset pixel;
    int bins, end;
    float* totals;
};

struct Place {
    int bin;      // -1 outside the gate
    bool isEarly; // it came before working bin 0, and so spent its pulse
};

DEVICE PixelTiming timingOf(const BinPhotons& op, Offset pixel) {
    return op.timings ? op.timings[pixel] : op.usualTiming;
}

DEVICE Place placeOf(const BinPhotons& op, int sensorBin, int startBin) {
    const int fromStart = (op.reversed ? op.rawBins - 1 - sensorBin : sensorBin) - startBin;
    const unsigned gated = fromStart + (fromStart < 0 && op.wraps ? op.rawBins : 0);
    return {gated < unsigned(op.gatedBins) ? int(gated / op.merged) : -1, fromStart < 0};
}

// Appends the events of those lanes that have one, in the lanes' order.
DEVICE void append(const BinPhotons& op, List& list, bool hasEvent, PhotonEvent event) {
    const unsigned having = lanesWhere(hasEvent) >> (threadIdx.y % 2 * Lanes) & 0xffff;
    if (hasEvent)
        op.events[list.end + __popc(having & ((1u << threadIdx.x) - 1))] = event;
    list.end += __popc(having);
}

// Here threadIdx.x is the pixel and threadIdx.y the frame, so that neighbouring threads read neighbouring values.
// A row's last place counts the early photons of all slices.
DEVICE void tallyFrames(const BinPhotons& op, const SliceSource& source, int start, Tally& tally) {
    const int pixel = blockIdx.x * Lanes + threadIdx.x;
    if (pixel >= op.pixels)
        return;
    const int startBin = timingOf(op, pixel).startBin;
    for (int frame = threadIdx.y; frame < source.frames; frame += Lanes) {
        const int sensorBin = source.binary[Offset(frame) * op.pixels + pixel];
        if (sensorBin >= op.rawBins)
            continue;
        const Place place = placeOf(op, sensorBin, startBin);
        if (place.isEarly && start == 0)
            atomicAdd(&tally[threadIdx.x][Window], 1);
        if (place.bin >= start && place.bin < start + Window)
            atomicAdd(&tally[threadIdx.x][place.bin - start], 1);
    }
}

DEVICE void addFrames(const BinPhotons& op, const SliceSource& source, List& list, Tally& tally) {
    for (int start = 0; start < op.bins; start += Window) {
        __syncthreads();
        tallyFrames(op, source, start, tally);
        __syncthreads();
        for (int first = 0; first < min(Window, op.bins - start); first += Lanes) {
            const int place = first + threadIdx.x, photons = tally[threadIdx.y][place];
            append(op, list, photons > 0, {start + place, float(photons)});
            if (photons > 0) {
                tally[threadIdx.y][place] = 0;
                list.totals[start + place] += photons;
            }
        }
    }
}

// A lane takes an entry. If that starts a working bin, it also takes the bin's others. Returns its early photons.
DEVICE float addEntries(const BinPhotons& op, const SliceSource& source, List& list, int startBin) {
    const int first = source.starts[list.pixel], end = list.bins > 0 ? source.starts[list.pixel + 1] : first;
    float early = 0;
    for (int index = first + threadIdx.x; lanesWhere(index < end); index += Lanes) {
        const Place place = index < end ? placeOf(op, source.entries[index].bin, startBin) : Place{-1, false};
        const auto sharesBin = [&](int other) {
            return placeOf(op, source.entries[other].bin, startBin).bin == place.bin;
        };
        const bool startsBin = place.bin >= 0 && (index == first || op.merged == 1 || !sharesBin(index - 1));
        float photons = index < end ? source.entries[index].photons * op.photonsPerCount : 0;
        early += place.isEarly ? photons : 0;
        for (int other = index + 1; startsBin && op.merged > 1 && other < end && sharesBin(other); other++)
            photons += source.entries[other].photons * op.photonsPerCount;
        append(op, list, startsBin, {place.bin, photons});
        // A bin that holds both ends of the laser's period can have an early event and a late one.
        for (int turn = 0; turn <= op.wraps; turn++) {
            if (startsBin && place.isEarly == bool(turn))
                list.totals[place.bin] += photons;
            __syncwarp();
        }
    }
    return early;
}

// Coates's correction, as it walks through the bins.
struct Pulses {
    float all, armed, fewest, highestGain;
    int endLive, merged;
    int turn; // the sensor bins from working bin 0 to the end of the laser's period

    __device__ float gainOf(int bin, float photons) {
        if (photons <= 0 || bin >= endLive)
            return 1;
        const float renewed = clamp((bin + 1) * merged - turn, 0, merged) / float(merged);
        armed += renewed * (all - armed);
        const float gain = all / fmaxf(armed - 0.5f * (photons - 1), fmaxf(0.5f * armed, 1e-6f));
        highestGain = fmaxf(highestGain, gain);
        armed = (renewed > 0 ? all : armed) - photons;
        turn = renewed > 0 ? Never : turn;
        endLive = armed < fewest ? bin + 1 : endLive;
        return gain;
    }
};

// Turns the totals of one window, which are in `gains`, into the gains for pile-up. Each bin depends on all before it.
DEVICE void undoPileUp(Pulses& pulses, int start, int count, int* gains) {
    __syncwarp();
    for (int place = 0; threadIdx.x == 0 && place < count; place++)
        gains[place] = __float_as_int(pulses.gainOf(start + place, __int_as_float(gains[place])));
    pulses.endLive = fromLane<Lanes>(pulses.endLive, 0);
    pulses.highestGain = fromLane<Lanes>(pulses.highestGain, 0);
    __syncwarp();
}

// Multiplies the events and the totals by their gains, and fills in the facts. Returns the background in photons a bin.
DEVICE float correct(const BinPhotons& op, const List& list, int firstEvent, Pulses pulses, int* gains,
                     PixelFacts& facts) {
    const int lane = threadIdx.x;
    float photons = 0;
    for (int start = 0; start < op.bins; start += Window) {
        const int count = min(Window, list.bins - start);
        for (int place = lane; place < count; place += Lanes)
            gains[place] = __float_as_int(op.pulsesPerFrame > 0 ? list.totals[start + place] : 1);
        undoPileUp(pulses, start, op.pulsesPerFrame > 0 ? count : 0, gains);
        for (int bin = start + lane; bin < start + count; bin += Lanes) {
            float gain = bin >= facts.firstLiveBin && bin < pulses.endLive ? __int_as_float(gains[bin - start]) : 0;
            gain *= op.binGains ? op.binGains[list.pixel * op.binStride + bin] : 1;
            gains[bin - start] = __float_as_int(gain);
            float total = list.totals[bin] * gain;
            photons += total;
            if (const unsigned index = bin - op.fixed.firstBin; index < unsigned(op.fixed.bins))
                total = fmaxf(total - facts.exposure * op.fixed.photons[list.pixel * op.fixed.bins + index], -1.0f);
            list.totals[bin] = gain > 0 ? total : Unused;
        }
        __syncwarp();
        for (int index = firstEvent + lane; index < list.end; index += Lanes) {
            if (const unsigned place = op.events[index].bin - start; place < Window)
                op.events[index].photons *= __int_as_float(gains[place]);
        }
        __syncwarp();
    }
    facts.photons = sumOverLanes(photons);
    facts.endLiveBin = pulses.endLive;
    const float background = findBackground(list.totals, list.bins, sqrtf(pulses.highestGain)).mean;
    for (int bin = lane; bin < list.bins; bin += Lanes)
        list.totals[bin] = list.totals[bin] == Unused ? background : list.totals[bin];
    return background;
}

KERNEL(ListEvents, a) {
    __shared__ Tally tally; // counts of binary photons, and later the bits of gains
    const BinPhotons& op = a.op;
    const int lane = threadIdx.x;
    const bool present = int(blockIdx.x * Lanes + threadIdx.y) < op.pixels, writes = present && lane == 0;
    const Offset pixel = present ? blockIdx.x * Lanes + threadIdx.y : 0;
    const PixelTiming timing = timingOf(op, pixel);
    List list = {pixel, present ? op.bins : 0, 0, op.totals + pixel * op.binStride};
    for (const SliceSource* source = op.sources; source < op.sources + op.slices; source++)
        list.end += source->binary ? int(pixel) * min(source->frames, op.bins) : source->starts[pixel];
    for (int bin = lane; present && bin < op.binStride; bin += Lanes)
        list.totals[bin] = 0;
    for (int place = lane; place <= Window; place += Lanes)
        tally[threadIdx.y][place] = 0;
    __syncwarp();

    const int firstEvent = list.end;
    float frames = 0, early = 0;
    for (int slice = 0; slice < op.slices; slice++) {
        const SliceSource source = op.sources[slice];
        const float exposure = source.reads ? source.reads[pixel] : source.frames;
        frames += timing.endLiveBin > 0 ? exposure : 0;
        if (writes) {
            op.starts[pixel * (op.slices + 1) + slice] = list.end;
            op.exposures[pixel * op.slices + slice] = exposure;
        }
        if (source.binary)
            addFrames(op, source, list, tally);
        else
            early += addEntries(op, source, list, timing.startBin);
    }
    __syncwarp();

    PixelFacts facts = {0, 0, frames, 0, timing.firstLiveBin, timing.endLiveBin, timing.lateBins};
    float background;
    if (op.pulsesPerFrame > 0 || op.timings || op.binGains || op.fixed.bins > 0) {
        const float all = frames * op.pulsesPerFrame, armed = all - sumOverLanes(early) - tally[threadIdx.y][Window];
        const float fewest = fminf(all / 16, 32.0f);
        const int turn = op.wraps ? op.rawBins - timing.startBin : Never;
        const int endLive = op.pulsesPerFrame > 0 && armed < fewest ? 0 : timing.endLiveBin;
        background =
            correct(op, list, firstEvent, {all, armed, fewest, 1, endLive, op.merged, turn}, tally[threadIdx.y], facts);
    } else {
        const Background found = findBackground(list.totals, list.bins, 1);
        background = found.mean;
        facts.photons = found.total;
    }
    if (writes) {
        facts.background = frames > 0 ? background / frames : 0;
        op.starts[pixel * (op.slices + 1) + op.slices] = list.end;
        op.facts[pixel] = facts;
    }
}
