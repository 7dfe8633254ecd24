// Reading images between their pixels. Pixel centres are whole numbers, except in a Projection.
#pragma once
#include "projection.h"

// The item of a thread, where each has one.
DEVICE int itemX() {
    return blockIdx.x * blockDim.x + threadIdx.x;
}
DEVICE int itemY() {
    return blockIdx.y * blockDim.y + threadIdx.y;
}

// Whether a point lies less than half a pixel outside.
DEVICE bool isInside(float x, float y, int width, int height) {
    return x > -0.5f && x < width - 0.5f && y > -0.5f && y < height - 0.5f;
}

// Bilinear, at coordinates clamped to the image. The gain is applied to each pixel first.
DEVICE float sample(const float* image, int width, int height, float x, float y, float gain = 1) {
    x = clamp(x, 0.0f, width - 1.0f);
    y = clamp(y, 0.0f, height - 1.0f);
    const int left = int(x), top = int(y), right = min(left + 1, width - 1);
    const float *upper = image + top * width, *lower = image + min(top + 1, height - 1) * width;
    return lerp(lerp(upper[left] * gain, upper[right] * gain, x - left),
                lerp(lower[left] * gain, lower[right] * gain, x - left), y - top);
}

// Where cell (x, y) of a grid reads a motion field that is `step` times finer.
DEVICE int motionIndex(int x, int y, int width, int step) {
    return (y * step + step / 2) * width * step + x * step + step / 2;
}
