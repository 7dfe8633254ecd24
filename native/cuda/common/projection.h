// Maps between cells and guide pixels. In both, (0, 0) is the outer corner of the first pixel.
#pragma once
#include "maths.h"

struct Point {
    float x, y;
};

// A ray after the lens, and the factor that its x and y both got.
struct BentRay {
    float x, y, common;
};

DEVICE BentRay bendRay(const Lens& lens, float x, float y) {
    const float squared = fmaf(x, x, y * y), held = fminf(squared, lens.mostSquare);
    const float factor = fmaf(held, fmaf(held, fmaf(held, lens.k3, lens.k2), lens.k1), 1.0f);
    const float common = fmaf(y, 2 * lens.p1, fmaf(x, 2 * lens.p2, factor));
    return {fmaf(x, common, squared * lens.p2), fmaf(y, common, squared * lens.p1), common};
}

DEVICE Point toPixel(const Lens& lens, Point ray) {
    const BentRay bent = bendRay(lens, ray.x, ray.y);
    return {fmaf(bent.x, lens.focalX, lens.centreX), fmaf(bent.y, lens.focalY, lens.centreY)};
}

// Newton's method, as in Lens.ToRay.
DEVICE Point toRay(const Lens& lens, Point pixel) {
    const float bentX = (pixel.x - lens.centreX) / lens.focalX, bentY = (pixel.y - lens.centreY) / lens.focalY;
    float x = bentX, y = bentY;
    for (int step = 0; step < lens.steps; step++) {
        const BentRay found = bendRay(lens, x, y);
        const float squared = fmaf(x, x, y * y);
        const float growth =
            squared < lens.mostSquare ? fmaf(squared, fmaf(squared, 6 * lens.k3, 4 * lens.k2), 2 * lens.k1) : 0;
        const float alongX = fmaf(x, fmaf(growth, x, 4 * lens.p2), found.common);
        const float alongY = fmaf(y, fmaf(growth, y, 4 * lens.p1), found.common);
        const float mixed = fmaf(x, fmaf(growth, y, 2 * lens.p1), y * (2 * lens.p2));
        const float missX = found.x - bentX, missY = found.y - bentY, inverse = 1 / (alongX * alongY - mixed * mixed);
        x -= (alongY * missX - mixed * missY) * inverse;
        y -= (alongX * missY - mixed * missX) * inverse;
    }
    return {x, y};
}

DEVICE Point project(const Projection& map, float x, float y) {
    const Point from = map.lensPlace == Projection::LensAtSource ? toRay(map.lens, {x, y}) : Point{x, y};
    const float inverse = 1 / fmaf(from.x, map.wx, fmaf(from.y, map.wy, 1.0f));
    const Point to = {fmaf(from.x, map.xx, fmaf(from.y, map.xy, map.x0)) * inverse,
                      fmaf(from.x, map.yx, fmaf(from.y, map.yy, map.y0)) * inverse};
    return map.lensPlace == Projection::LensAtTarget ? toPixel(map.lens, to) : to;
}
