// Conversions between numbers, between address spaces, and between a register and its halves.
#include "forms.h"

#include <cmath>
#include <functional>
#include <limits>

namespace ptx {
namespace {
// Calls use(name, round) for each way to round to a whole number.
template <class Use> void forRoundings(Use use) {
    use("cvt.rzi", [](auto value) { return std::trunc(value); });
    use("cvt.rmi", [](auto value) { return std::floor(value); });
    use("cvt.rpi", [](auto value) { return std::ceil(value); });
    use("cvt.rni", [](auto value) { return std::nearbyint(value); });
}

// Unlike the host, a card saturates, and turns NaN into 0.
template <class Integer, class Float> Integer saturated(Float whole) {
    using Limits = std::numeric_limits<Integer>;
    const bool tooHigh = whole >= static_cast<Float>(Limits::max());
    const Float safe = tooHigh || whole != whole ? 0 : std::fmax(whole, static_cast<Float>(Limits::min()));
    return tooHigh ? Limits::max() : static_cast<Integer>(safe);
}

template <class Float> void addFloating(Forms& forms) {
    const std::string type = suffixOf<Float>();
    forRoundings([&]<class Round>(const std::string& name, Round) {
        forms[name + type + type] = lanewise<Float, Float>(Round());
        forTypes<uint16_t, int32_t, uint32_t, int64_t>([&]<class Integer>(Integer) {
            forms[name + suffixOf<Integer>() + type] =
                lanewise<Integer, Float>([](Float value) { return saturated<Integer>(Round()(value)); });
        });
    });
    forTypes<int16_t, uint16_t, int32_t, uint32_t, int64_t, uint64_t>([&]<class Integer>(Integer) {
        forms["cvt.rn" + type + suffixOf<Integer>()] = lanewise<Float, Integer>(std::identity());
    });
}

template <class Whole, class Half> void unpack(const Instruction& instruction, Warp& warp) {
    const Lanes<Whole> wholes = warp.read<Whole>(instruction.places[2]);
    for (int part = 0; part < 2; part++) {
        Lanes<Half> halves;
        for (int lane = 0; lane < WarpLanes; lane++)
            halves[lane] = static_cast<Half>(wholes[lane] >> part * 8 * sizeof(Half));
        warp.write(instruction.places[part], halves, warp.active);
    }
}

template <class Whole, class Half> void addHalves(Forms& forms) {
    const std::string move = "mov" + bitsSuffixOf<Whole>();
    forms[move + ".unpack"] = {unpack<Whole, Half>, 2, {sizeof(Half), sizeof(Half), sizeof(Whole)}};
    forms[move + ".pack"] =
        lanewise<Whole, Half, Half>([](Whole low, Whole high) { return high << 8 * sizeof(Half) | low; });
}

template <class Use> void forIntegers(Use use) {
    forTypes<int8_t, uint8_t, int16_t, uint16_t, int32_t, uint32_t, int64_t, uint64_t>(use);
}
} // namespace

void addConversions(Forms& forms) {
    forIntegers([&]<class To>(To) {
        forIntegers([&]<class From>(From) {
            // The sign of the result changes none of its bits.
            forms["cvt" + suffixOf<To>() + suffixOf<From>()] =
                lanewise<std::make_unsigned_t<To>, From>(std::identity());
        });
    });
    addFloating<float>(forms);
    addFloating<double>(forms);
    forms["cvt.f64.f32"] = lanewise<double, float>(std::identity());
    forms["cvt.rn.f32.f64"] = lanewise<float, double>(std::identity());
    addHalves<uint32_t, uint16_t>(forms);
    addHalves<uint64_t, uint32_t>(forms);

    // The spaces do not overlap here, so an address is the same in its own space and in the generic one.
    for (const std::string space : {"global", "shared", "local", "const"})
        forms["cvta." + space + ".u64"] = forms["cvta.to." + space + ".u64"] = forms.at("cvt.u64.u64");
}
} // namespace ptx
