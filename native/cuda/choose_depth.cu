// A thread takes one cell. It keeps its scores in a column of shared memory, since registers cannot be indexed.
#include "choose_depth.h"
#include "common/images.h"
#include "common/layers.h"

KERNEL(BlendCandidates, a) {
    constexpr int MostBlocks = MixChannelsArguments::MostBlocks;
    __shared__ float scores[BlendCandidatesArguments::MostCandidates + 1][BlendCandidatesArguments::Threads];
    const Convolve& layer = a.op.layer;
    const int cell = itemX(), cells = layer.width * layer.height, count = a.op.candidateChannels;
    if (cell >= cells)
        return;
    const int x = cell % layer.width, y = cell / layer.width;
    float best = -Huge;
    ROLLED for (int block = 0; block < outputBlocks(layer); block += MostBlocks) {
        mix(layer, x, y, block, min(outputBlocks(layer) - block, MostBlocks), [&](int output, float sum) {
            best = output < count ? fmaxf(best, sum) : best;
            if (output <= count)
                scores[output][threadIdx.x] = sum;
            else if (output < layer.outputs)
                layer.target[(output - count - 1) * cells + cell] = sum;
        });
    }

    // Differences from the first candidate keep their precision at any range.
    float first = 0, weights = 0, sum = 0;
    int index = 0;
    forEachChannel(layer.memory, a.op.candidates, x, y, 0, count, [&](float depth) {
        first = index == 0 ? depth : first;
        const float weight = exponential(fmaxf(scores[index++][threadIdx.x] - best, -40.0f));
        weights += weight;
        sum = fmaf(weight, depth - first, sum);
    });
    a.op.depth[cell] = first + sum / weights + scores[count][threadIdx.x];
}
