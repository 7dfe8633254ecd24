// A thread describes one cell, since most of the work is a walk along its slots. It reads all slots twice, four at a
// time, and after that only those from the first kept one to the last.
#include "common/images.h"
#include "common/quads.h"
#include "describe_returns.h"

// A cell's two histograms, and the rule that joins them into masses.
struct Returns {
    const float *own, *pooled, *bins;
    int count;
    float vouched, alone, lent;

    MEMBER float fullMass(float mine, float theirs) const {
        return fmaf(fmaxf(theirs, 0.0f), lent, fmaxf(mine, 0.0f)) + DescribeReturns::LeastMass;
    }

    MEMBER float keptMass(float mine, float theirs) const {
        return theirs >= vouched || mine > alone ? fullMass(mine, theirs) : 0;
    }

    MEMBER float massAt(int slot) const { return slot < count ? keptMass(own[slot], pooled[slot]) : 0; }

    // Calls visit(slot, own value, pooled value).
    template <class Visit> MEMBER void forEachSlot(Visit visit) const {
        ROLLED for (int first = 0; first < count; first += Quad::Floats) {
            const Quad mine = quadAt(own + first), theirs = quadAt(pooled + first);
            UNROLL for (int index = 0; index < Quad::Floats; index++) {
                if (first + index < count)
                    visit(first + index, mine.values[index], theirs.values[index]);
            }
        }
    }

    // The depth of a peak of value(slot), in working bins.
    template <class Value> MEMBER float placePeak(int slot, Value value) const {
        if (slot == 0 || slot == count - 1 || bins[slot + 1] - bins[slot - 1] != 2)
            return bins[slot];
        const float floor = 0.02f * value(slot), inverse = 1 / (value(slot) + floor);
        const float fall = 1 - sqrtf(sqrtf((value(slot - 1) + floor) * inverse));
        const float drop = 1 - sqrtf(sqrtf((value(slot + 1) + floor) * inverse));
        return bins[slot] + clamp(0.5f * (fall - drop) / fmaxf(fall + drop, 1e-3f), -0.5f, 0.5f);
    }
};

// The kept slots' sum, the highest mass, its slot, and the range of slots that they lie in.
struct Masses {
    float total, highest;
    int top, first, last;
};

DEVICE Masses sumMasses(const Returns& returns) {
    Masses masses = {0, 0, 0, returns.count - 1, 0};
    returns.forEachSlot([&](int slot, float mine, float theirs) {
        const float mass = returns.keptMass(mine, theirs);
        masses.total += mass;
        masses.top = mass > masses.highest ? slot : masses.top;
        masses.highest = fmaxf(masses.highest, mass);
        masses.first = mass > 0 ? min(masses.first, slot) : masses.first;
        masses.last = mass > 0 ? slot : masses.last;
    });
    return masses;
}

struct Modes {
    int near, far;
};

DEVICE Modes findModes(const Returns& returns, const Masses& masses) {
    Modes modes = {masses.top, masses.top};
    float before = 0, mass = returns.massAt(masses.first);
    ROLLED for (int slot = masses.first; slot <= masses.last; slot++) {
        const float after = returns.massAt(slot + 1);
        if (mass > before && mass >= after && mass >= DescribeReturns::WeakestMode * masses.highest)
            modes = {min(modes.near, slot), slot};
        before = mass;
        mass = after;
    }
    return modes;
}

// Returns the mass in the bins below `middle`.
DEVICE float findQuantiles(const Returns& returns, const Masses& masses, float middle,
                           float (&depths)[Described::Quantiles]) {
    constexpr float Fractions[Described::Quantiles] = {0.04f, 0.15f, 0.33f, 0.5f, 0.67f, 0.85f, 0.96f};
    float below = 0, nearMass = 0;
    ROLLED for (int slot = masses.first; slot <= masses.last; slot++) {
        const float mass = returns.massAt(slot);
        if (mass == 0)
            continue;
        const float bin = returns.bins[slot], perMass = 1 / mass;
        UNROLL for (int index = 0; index < Described::Quantiles; index++) {
            const float within = Fractions[index] * masses.total - below;
            depths[index] = within < 0 ? depths[index] : fminf(within * perMass, 1.0f) + (bin - 0.5f);
        }
        below += mass;
        nearMass = bin < middle ? below : nearMass;
    }
    return nearMass;
}

KERNEL(DescribeCells, a) {
    const DescribeReturns& op = a.op;
    const int cell = itemX(), cells = op.grid.rows * op.grid.columns * op.grid.cellsPerPixel * op.grid.cellsPerPixel;
    if (cell >= cells)
        return;
    const SlotCount size = *op.slots.size;
    const CellFacts facts = op.facts[cell];
    const Offset start = Offset(cell) * size.stride;
    Returns returns = {op.signal + start, op.pooled + start, op.slots.binOfSlot, size.count, 0, 0, 0};

    float high = -Huge, low = Huge;
    int pooledTop = 0;
    returns.forEachSlot([&](int slot, float, float theirs) {
        pooledTop = theirs > high ? slot : pooledTop;
        high = fmaxf(high, theirs);
        low = fminf(low, theirs);
    });
    const float lead = fmaxf(high, 0.0f), dip = fmaxf(-low, 0.0f), background = fmaxf(facts.background, 0.0f);
    const float noisePhotons = DescribeReturns::OwnSigmas * sqrtf(background / op.pulseBins);
    returns.vouched = fminf(high, DescribeReturns::NoiseReach * dip + DescribeReturns::Faintest * high);
    returns.alone = (noisePhotons + DescribeReturns::OwnPhotons) / facts.scale;
    returns.lent = DescribeReturns::PooledPhotons / (facts.scale + 1);

    const Masses masses = sumMasses(returns);
    const Modes modes = findModes(returns, masses);
    const float middle = 0.5f * (returns.bins[modes.near] + returns.bins[modes.far]);
    float quantiles[Described::Quantiles] = {};
    const float nearMass = findQuantiles(returns, masses, middle, quantiles);

    const auto write = [&](int plane, float value) { op.planes[Offset(plane) * cells + cell] = value; };
    const auto fullMass = [&](int slot) { return returns.fullMass(returns.own[slot], returns.pooled[slot]); };
    const auto pooledMass = [&](int slot) { return fmaxf(returns.pooled[slot], 0.0f) + DescribeReturns::LeastMass; };
    UNROLL for (int index = 0; index < Described::Quantiles; index++) {
        write(index, quantiles[index]);
    }
    write(Described::Peak, returns.placePeak(masses.top, fullMass));
    write(Described::PooledPeak, returns.placePeak(pooledTop, pooledMass));
    write(Described::NearMode, returns.placePeak(modes.near, fullMass));
    write(Described::FarMode, returns.placePeak(modes.far, fullMass));

    const float photons = masses.total * facts.scale + 0.1f;
    write(Described::Brightness, logarithm(photons / (facts.exposure + 0.001f)));
    write(Described::Photons, fmaf(logarithm(photons), 0.3f, -1.0f));
    write(Described::Background, 0.3f * logarithm(background + 0.01f));
    write(Described::Sharpness, masses.highest / masses.total * op.pulseBins);
    write(Described::NearFraction, nearMass / masses.total);
    write(Described::WeakerMode, fminf(returns.massAt(modes.near), returns.massAt(modes.far)) / masses.highest);
    write(Described::Clarity, fmaf(logarithm((lead + 1e-6f) / (dip + 0.001f * lead + 1e-6f)), 0.3f, -1.0f));
    write(Described::Pulse, logarithm(op.pulseBins) - 1);
    write(Described::Noise, fmaf(logarithm(*op.noise + 0.01f), 0.5f, 1.0f));
    write(Described::Fineness, op.grid.cellsPerPixel - 1.5f);
}
