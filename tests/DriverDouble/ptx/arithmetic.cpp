// Arithmetic, logic and comparisons, by the rules of the PTX manual. Approximate instructions are left out on purpose.
#include "forms.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <functional>

namespace ptx {
namespace {
template <class T>
using Wider = std::conditional_t<
    std::is_signed_v<T>,
    std::conditional_t<sizeof(T) == 2, int32_t, std::conditional_t<sizeof(T) == 4, int64_t, __int128>>,
    std::conditional_t<sizeof(T) == 2, uint32_t, std::conditional_t<sizeof(T) == 4, uint64_t, unsigned __int128>>>;

template <class T, bool Remainder> void divide(const Instruction& instruction, Warp& warp) {
    const Lanes<T>&above = warp.read<T>(instruction.places[1]), &below = warp.read<T>(instruction.places[2]);
    Lanes<T> results{};
    forEachLane(warp.active, [&](int lane) {
        if (below[lane] == 0)
            throw Fault{LaunchFailed, "an integer is divided by 0"};
        const bool negates = std::is_signed_v<T> && below[lane] == T(-1); // the host traps on the lowest value
        const T quotient = negates ? -above[lane] : above[lane] / below[lane];
        results[lane] = Remainder ? above[lane] - quotient * below[lane] : quotient;
    });
    warp.write(instruction.places[0], results, warp.active);
}

template <class T> void addComparisons(Forms& forms, const std::string& type) {
    forms["setp.eq" + type] = lanewise<Predicate, T, T>(std::equal_to());
    forms["setp.ne" + type] = lanewise<Predicate, T, T>([](T a, T b) { return a < b || a > b; });
    forms["setp.lt" + type] = lanewise<Predicate, T, T>(std::less());
    forms["setp.le" + type] = lanewise<Predicate, T, T>(std::less_equal());
    forms["setp.gt" + type] = lanewise<Predicate, T, T>(std::greater());
    forms["setp.ge" + type] = lanewise<Predicate, T, T>(std::greater_equal());
}

// Sums wrap around: the double is compiled with -fwrapv.
template <class T> void addInteger(Forms& forms) {
    static constexpr uint32_t Bits = 8 * sizeof(T);
    using Wide = Wider<T>;
    const std::string type = suffixOf<T>();
    addComparisons<T>(forms, type);
    forms["add" + type] = lanewise<T, T, T>(std::plus());
    forms["sub" + type] = lanewise<T, T, T>(std::minus());
    forms["mul.lo" + type] = lanewise<T, T, T>(std::multiplies());
    forms["mad.lo" + type] = lanewise<T, T, T, T>([](T a, T b, T c) { return a * b + c; });
    forms["mul.hi" + type] = lanewise<T, T, T>([](Wide a, Wide b) { return a * b >> Bits; });
    forms["div" + type] = {divide<T, false>, 1, {sizeof(T), sizeof(T), sizeof(T)}};
    forms["rem" + type] = {divide<T, true>, 1, {sizeof(T), sizeof(T), sizeof(T)}};
    forms["min" + type] = lanewise<T, T, T>([](T a, T b) { return a < b ? a : b; });
    forms["max" + type] = lanewise<T, T, T>([](T a, T b) { return a > b ? a : b; });
    forms["shr" + type] = lanewise<T, T, uint32_t>(
        [](T a, uint32_t by) { return by < Bits || std::is_signed_v<T> ? a >> (by < Bits ? by : Bits - 1) : 0; });
    if constexpr (Bits < 64) {
        forms["mul.wide" + type] = lanewise<Wide, T, T>(std::multiplies<Wide>());
        forms["mad.wide" + type] = lanewise<Wide, T, T, Wide>([](Wide a, Wide b, Wide c) { return a * b + c; });
    }
    if constexpr (Bits > 16) {
        forms["bfe" + type] = lanewise<T, T, uint32_t, uint32_t>([](T a, uint8_t first, uint8_t length) {
            const uint32_t end = std::min<uint32_t>(first + length, Bits), start = std::min<uint32_t>(first, Bits - 1);
            const bool empty = length == 0 || (first >= Bits && std::is_unsigned_v<T>);
            return empty ? 0 : T(a << (Bits - end)) >> (Bits - end + start);
        });
    }
    if constexpr (std::is_signed_v<T>) {
        forms["neg" + type] = lanewise<T, T>(std::negate());
        forms["abs" + type] = lanewise<T, T>([](T a) { return a < 0 ? -a : a; });
    }
}

template <class T> void addBitwise(Forms& forms) {
    const std::string type = bitsSuffixOf<T>(), width = type.substr(2);
    for (const char* kind : {".b", ".u", ".s", ".f"}) {
        forms["mov" + (kind + width)] = lanewise<T, T>(std::identity());
        forms["selp" + (kind + width)] = lanewise<T, T, T, Predicate>([](T a, T b, Predicate p) { return p ? a : b; });
    }
    forms["setp.eq" + type] = forms.at("setp.eq.u" + width);
    forms["setp.ne" + type] = forms.at("setp.ne.u" + width);
    forms["shr" + type] = forms.at("shr.u" + width);
    forms["shl" + type] = lanewise<T, T, uint32_t>([](T a, uint32_t by) { return by < 8 * sizeof(T) ? a << by : 0; });
    forms["and" + type] = lanewise<T, T, T>(std::bit_and());
    forms["or" + type] = lanewise<T, T, T>(std::bit_or());
    forms["xor" + type] = lanewise<T, T, T>(std::bit_xor());
    forms["not" + type] = lanewise<T, T>(std::bit_not());
    forms["popc" + type] = lanewise<uint32_t, T>([](T a) { return std::popcount(a); });
    forms["clz" + type] = lanewise<uint32_t, T>([](T a) { return std::countl_zero(a); });
}

template <class T> void addFloating(Forms& forms) {
    const std::string type = suffixOf<T>();
    addComparisons<T>(forms, type);
    forms["setp.equ" + type] = lanewise<Predicate, T, T>([](T a, T b) { return !(a < b || a > b); });
    forms["setp.neu" + type] = lanewise<Predicate, T, T>(std::not_equal_to());
    forms["setp.ltu" + type] = lanewise<Predicate, T, T>([](T a, T b) { return !(a >= b); });
    forms["setp.leu" + type] = lanewise<Predicate, T, T>([](T a, T b) { return !(a > b); });
    forms["setp.gtu" + type] = lanewise<Predicate, T, T>([](T a, T b) { return !(a <= b); });
    forms["setp.geu" + type] = lanewise<Predicate, T, T>([](T a, T b) { return !(a < b); });
    forms["setp.num" + type] = lanewise<Predicate, T, T>([](T a, T b) { return !__builtin_isunordered(a, b); });
    forms["setp.nan" + type] = lanewise<Predicate, T, T>([](T a, T b) { return __builtin_isunordered(a, b); });
    forms["add.rn" + type] = lanewise<T, T, T>(std::plus());
    forms["sub.rn" + type] = lanewise<T, T, T>(std::minus());
    forms["mul.rn" + type] = lanewise<T, T, T>(std::multiplies());
    forms["div.rn" + type] = lanewise<T, T, T>(std::divides());
    forms["fma.rn" + type] = lanewise<T, T, T, T>([](T a, T b, T c) { return std::fma(a, b, c); });
    forms["rcp.rn" + type] = lanewise<T, T>([](T a) { return 1 / a; });
    forms["sqrt.rn" + type] = lanewise<T, T>([](T a) { return std::sqrt(a); });
    forms["neg" + type] = lanewise<T, T>(std::negate());
    forms["abs" + type] = lanewise<T, T>([](T a) { return std::fabs(a); });
    forms["min" + type] = lanewise<T, T, T>([](T a, T b) { return std::fmin(a, b); }); // NaN gives the other value
    forms["max" + type] = lanewise<T, T, T>([](T a, T b) { return std::fmax(a, b); });
    forms["copysign" + type] = lanewise<T, T, T>([](T sign, T size) { return std::copysign(size, sign); });
}

// Each of the selector's four low digits picks one of the eight bytes, or with its top bit that byte's sign.
uint32_t permuteBytes(uint32_t low, uint32_t high, uint32_t selector) {
    const uint64_t bytes = uint64_t(high) << 32 | low;
    uint32_t result = 0;
    for (int index = 0; index < 4; index++, selector >>= 4) {
        const int8_t picked = static_cast<int8_t>(bytes >> 8 * (selector & 7));
        result |= uint32_t(uint8_t(selector & 8 ? picked >> 7 : picked)) << 8 * index;
    }
    return result;
}
} // namespace

void addArithmetic(Forms& forms) {
    forTypes<int16_t, uint16_t, int32_t, uint32_t, int64_t, uint64_t>([&]<class T>(T) { addInteger<T>(forms); });
    forTypes<uint16_t, uint32_t, uint64_t>([&]<class T>(T) { addBitwise<T>(forms); });
    forTypes<float, double>([&]<class T>(T) { addFloating<T>(forms); });

    for (const std::string logic : {"and", "or", "xor"})
        forms[logic + ".pred"] = forms.at(logic + ".b32");
    forms["not.pred"] = lanewise<Predicate, Predicate>(std::logical_not());
    forms["mov.pred"] = lanewise<Predicate, Predicate>([](Predicate p) { return p != 0; });

    using Word = uint32_t;
    forms["brev.b32"] = lanewise<Word, Word>([](Word a) { return __builtin_bitreverse32(a); });
    forms["prmt.b32"] = lanewise<Word, Word, Word, Word>([](Word a, Word b, Word c) { return permuteBytes(a, b, c); });
    forms["bfi.b32"] = lanewise<Word, Word, Word, Word, Word>([](Word field, Word into, uint8_t first, uint8_t length) {
        const uint64_t place = ((1ULL << std::min<Word>(length, 32)) - 1) << std::min<Word>(first, 32);
        return (into & ~place) | (uint64_t(field) << std::min<Word>(first, 32) & place);
    });
}
} // namespace ptx
