// The part of an image that a cell averages. Its edges are in pixels, and may cut through them.
#pragma once
#include "projection.h"

struct Box {
    float left, right, top, bottom;

    MEMBER Box(Point centre, float halfWidth, float halfHeight, float width, float height) {
        const float x = clamp(centre.x, 0.5f, width - 0.5f), y = clamp(centre.y, 0.5f, height - 0.5f);
        left = fmaxf(x - halfWidth, 0.0f);
        right = fminf(x + halfWidth, width);
        top = fmaxf(y - halfHeight, 0.0f);
        bottom = fminf(y + halfHeight, height);
    }

    MEMBER float area() const { return (right - left) * (bottom - top); }

    // Calls add(pixel, overlap) for each pixel that the box touches.
    template <class Add> MEMBER void forEachPixel(int width, Add add) const {
        for (int row = int(top); row < bottom; row++) {
            const float down = fminf(row + 1.0f, bottom) - fmaxf(float(row), top);
            for (int column = int(left); column < right; column++)
                add(row * width + column, down * (fminf(column + 1.0f, right) - fmaxf(float(column), left)));
        }
    }
};
