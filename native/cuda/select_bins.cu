// One block. Each thread counts the bins that it keeps in a stretch of its own, and then numbers them.
#include "common/maths.h"
#include "select_bins.h"

constexpr int Threads = NumberSlotsArguments::Threads;

DEVICE bool isNearMark(const SelectBins& op, int bin) {
    bool found = false;
    for (int other = max(bin - op.margin, 0); other <= min(bin + op.margin, op.slots.bins - 1); other++)
        found |= (op.earlierMarks && op.earlierMarks[other]) || (op.laterMarks && op.laterMarks[other]);
    return found;
}

KERNEL(NumberSlots, a) {
    __shared__ int keptBy[Threads];
    const SlotTable& slots = a.op.slots;
    const int thread = threadIdx.x, stretch = (slots.bins + Threads - 1) / Threads;
    const int first = thread * stretch, end = min(first + stretch, slots.bins);
    int kept = 0;
    for (int bin = first; bin < end; bin++)
        kept += slots.slotOfBin[bin] = isNearMark(a.op, bin);
    keptBy[thread] = kept;
    __syncthreads();

    int slot = 0, count = 0;
    for (int other = 0; other < Threads; other++) {
        slot += other < thread ? keptBy[other] : 0;
        count += keptBy[other];
    }
    const bool keepsAll = count == 0;
    if (keepsAll) {
        slot = first;
        count = slots.bins;
    }
    for (int bin = first; bin < end; bin++) {
        const bool keeps = keepsAll || slots.slotOfBin[bin];
        slots.slotOfBin[bin] = keeps ? slot : -1;
        if (keeps)
            slots.binOfSlot[slot++] = bin;
    }

    const float hazyPeriods = a.op.earlierHaze ? a.op.earlierHaze[slots.bins] + a.op.laterHaze[slots.bins] : 0;
    for (int bin = thread; bin < slots.bins; bin += Threads)
        a.op.hazeShape[bin] = hazyPeriods > 0 ? (a.op.earlierHaze[bin] + a.op.laterHaze[bin]) / hazyPeriods : 0;

    const int stride = (count + 15) / 16 * 16;
    if (count + thread < stride)
        slots.binOfSlot[count + thread] = SlotTable::NoBin;
    if (thread == 0)
        *slots.size = {count, stride};
}
