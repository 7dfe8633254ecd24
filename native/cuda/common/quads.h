// Four floats in one load.
#pragma once
#include "dialect.h"

struct alignas(16) Quad {
    static constexpr int Floats = 4;
    float values[Floats];
};

// The address is a multiple of 16 bytes.
DEVICE Quad quadAt(const float* first) {
    return *reinterpret_cast<const Quad*>(first);
}
