// A thread makes one pixel. A warp is 8 x 4 pixels: it writes whole 32-byte sectors, its threads read nearly the same
// cells, and few warps meet an edge, where the votes are dear.
#include "common/guides.h"
#include "common/images.h"
#include "place_pixels.h"

constexpr int Corners = 4;

// One of the cells around a pixel. The weight is bilinear.
struct Corner {
    int cell;
    float weight, depth, chance;
};

struct Placed {
    float depth, chance;
};

DEVICE float hintOf(const PlacePixels& op, int plane, int cell) {
    return op.hints[Offset(plane) * (op.gridWidth * op.gridHeight) + cell];
}

DEVICE float factorOf(const PlacePixels& op, int plane, int cell) {
    return exponential(clamp(hintOf(op, plane, cell), -PlacePixels::LogLimit, PlacePixels::LogLimit));
}

DEVICE Corner readCorner(const PlacePixels& op, int x, int y, float weight) {
    const int cell = y * op.gridWidth + x, shift = op.evidenceShift;
    const float evidence = op.evidence[(y >> shift) * (op.gridWidth >> shift) + (x >> shift)];
    const float trust = 1 / (1 + exponential(clamp(-hintOf(op, PlacePixels::Trust, cell), -30.0f, 30.0f)));
    return {cell, weight, op.cellDepth[cell], fminf(trust, evidence * op.odds / fmaf(evidence, op.odds - 1, 1.0f))};
}

// The logarithm of a cell's vote for a pixel of these tones, but for its place.
DEVICE float scoreOf(const PlacePixels& op, int cell, Tones own) {
    const auto apart = [&](int tone, float value) {
        const float mean = op.tones[Offset(tone) * (op.gridWidth * op.gridHeight) + cell];
        return fabsf(value - fmaf(hintOf(op, PlacePixels::Colour + tone, cell), PlacePixels::ColourStep, mean));
    };
    const float distance = apart(0, own.light) + apart(1, own.redness) + apart(2, own.blueness);
    const float keenness = PlacePixels::UsualKeenness * factorOf(op, PlacePixels::Keenness, cell);
    return hintOf(op, PlacePixels::Bias, cell) - keenness * distance;
}

DEVICE Placed placeAtEdge(const PlacePixels& op, const Corner (&corners)[Corners], int pixel) {
    const Tones own = tonesOf(op.curve, colourAt(op.guide, pixel));
    float votes[Corners], bestScore = -Huge, bestVote = 0;
    UNROLL for (int index = 0; index < Corners; index++) {
        votes[index] = scoreOf(op, corners[index].cell, own);
        bestScore = fmaxf(bestScore, votes[index]);
    }
    Corner winner = corners[0];
    UNROLL for (int index = 0; index < Corners; index++) {
        const float likeness = exponential(fmaxf(votes[index] - bestScore, -20.0f));
        votes[index] = (corners[index].weight + PlacePixels::Reach) * likeness;
        if (votes[index] > bestVote) {
            bestVote = votes[index];
            winner = corners[index];
        }
    }

    const float perTolerance = (1 / PlacePixels::UsualTolerance) / factorOf(op, PlacePixels::Tolerance, winner.cell);
    float rise = 0, weights = 0, chance = 0, allVotes = 0;
    UNROLL for (int index = 0; index < Corners; index++) {
        const float apart = corners[index].depth - winner.depth;
        const float belonging = 1 / (1 + square(fminf(square(apart * perTolerance), 1e5f)));
        const float weight = (corners[index].weight + PlacePixels::LeastWeight) * belonging;
        rise = fmaf(weight, apart, rise);
        weights += weight;
        chance = fmaf(votes[index] * belonging, corners[index].chance, chance);
        allVotes += votes[index];
    }
    return {winner.depth + rise / weights, chance / allVotes};
}

KERNEL(JoinSurfaces, a) {
    const PlacePixels& op = a.op;
    const int x = itemX(), y = itemY(), pixel = y * op.guide.width + x;
    if (x >= op.guide.width || y >= op.guide.height)
        return;
    const Point point = project(op.guideToCells, x + 0.5f, y + 0.5f);
    if (!isInside(point.x - 0.5f, point.y - 0.5f, op.gridWidth, op.gridHeight)) {
        op.depthMetres[pixel] = __int_as_float(0x7FC00000);
        op.confidence[pixel] = 0;
        return;
    }

    const float cellX = clamp(point.x - 0.5f, 0.0f, op.gridWidth - 1.0f);
    const float cellY = clamp(point.y - 0.5f, 0.0f, op.gridHeight - 1.0f);
    const int left = int(cellX), right = min(left + 1, op.gridWidth - 1);
    const int top = int(cellY), bottom = min(top + 1, op.gridHeight - 1);
    const float across = cellX - left, down = cellY - top, both = across * down;
    const Corner corners[Corners] = {readCorner(op, left, top, 1 - across - (down - both)),
                                     readCorner(op, right, top, across - both),
                                     readCorner(op, left, bottom, down - both), readCorner(op, right, bottom, both)};
    const auto bilinear = [&](float Corner::* value) {
        return lerp(lerp(corners[0].*value, corners[1].*value, across),
                    lerp(corners[2].*value, corners[3].*value, across), down);
    };
    float nearest = corners[0].depth, farthest = nearest;
    UNROLL for (int index = 1; index < Corners; index++) {
        nearest = fminf(nearest, corners[index].depth);
        farthest = fmaxf(farthest, corners[index].depth);
    }
    const Placed placed = farthest - nearest < PlacePixels::FlatBins
                              ? Placed{bilinear(&Corner::depth), bilinear(&Corner::chance)}
                              : placeAtEdge(op, corners, pixel);
    op.depthMetres[pixel] = fmaf(placed.depth, op.binMetres, op.offsetMetres);
    op.confidence[pixel] = fminf(placed.chance / fmaf(1 - placed.chance, op.odds, placed.chance), 1.0f);
}
