// Guides in the type that they came in.
#pragma once
#include "maths.h"
#include "stored_guide.h"

struct Colour {
    float red, green, blue;
};

struct Tones {
    float light, redness, blueness;
};

// Calls use(values) with the guide's values in their own type, so that a loop within it chooses no type.
template <class Use> DEVICE void withValues(const GuideImage& guide, Use use) {
    if (guide.valueBytes == 1)
        use(static_cast<const unsigned char*>(guide.values));
    else if (guide.valueBytes == 2)
        use(static_cast<const unsigned short*>(guide.values));
    else
        use(static_cast<const float*>(guide.values));
}

// A grey guide gives its value three times.
template <class T> DEVICE Colour colourAt(const GuideImage& guide, const T* values, int pixel) {
    const T* first = values + Offset(pixel) * guide.pixelStep;
    const float red = *first;
    if (guide.channels == 1)
        return {red, red, red};
    return {red, float(first[guide.channelStep]), float(first[2 * Offset(guide.channelStep)])};
}

DEVICE Colour colourAt(const GuideImage& guide, int pixel) {
    Colour colour;
    withValues(guide, [&](auto* values) { colour = colourAt(guide, values, pixel); });
    return colour;
}

DEVICE Tones tonesOf(ToneCurve curve, Colour colour) {
    const auto root = [&](float value) {
        return sqrtf(clamp((value - curve.black) * curve.gain, 0.0f, ToneCurve::Brightest) + ToneCurve::Dusk);
    };
    const float red = root(colour.red), green = root(colour.green), blue = root(colour.blue);
    return {(red + green + blue) * (1.0f / 3), red - green, blue - green};
}
