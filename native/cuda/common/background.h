#pragma once
#include "../bin_photons.h"
#include "lanes.h"

struct Background {
    float mean, total;
};

// The mean of the bins that hold no return, and the sum of all. Lanes share the bins. Counts above Huge are left out.
DEVICE Background findBackground(const float* counts, int bins, float noiseGain) {
    Background found = {0, 0};
    float limit = Huge;
    for (int round = 0; round <= BinPhotons::ClipRounds; round++) {
        float sum = 0, kept = 0;
        for (int bin = threadIdx.x; bin < bins; bin += Lanes) {
            sum += counts[bin] <= limit ? counts[bin] : 0;
            kept += counts[bin] <= limit;
        }
        sum = sumOverLanes(sum);
        found = {fmaxf(sum, 0.0f) / fmaxf(sumOverLanes(kept), 1.0f), round == 0 ? sum : found.total};
        limit = found.mean + 3 * sqrtf(found.mean * noiseGain) + 1.5f * noiseGain;
    }
    return found;
}
