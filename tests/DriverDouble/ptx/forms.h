// The instructions that the double knows, by their full names, such as "add.rn.f32".
#pragma once

#include "kernel.h"

#include <type_traits>
#include <unordered_map>

namespace ptx {
struct Form {
    Instruction::Run run;
    size_t results;
    std::vector<size_t> operandBytes; // results first
};
using Forms = std::unordered_map<std::string, Form>;

using Predicate = uint32_t; // 0 or 1

void addArithmetic(Forms& forms);
void addConversions(Forms& forms);
void addAccesses(Forms& forms); // without ".global", ".volatile" and the like
void addWarpWide(Forms& forms);

template <class T> std::string suffixOf() {
    return (std::is_floating_point_v<T> ? ".f" : std::is_signed_v<T> ? ".s" : ".u") + std::to_string(8 * sizeof(T));
}

template <class T> std::string bitsSuffixOf() {
    return ".b" + std::to_string(8 * sizeof(T));
}

// Calls `use` with a value of each type.
template <class... Types, class Use> void forTypes(Use use) {
    (use(Types()), ...);
}

// Lanes that are not active compute too, from whatever their registers hold, so `Compute` must never trap.
template <class Compute, class Out, class... In> void runLanewise(const Instruction& instruction, Warp& warp) {
    Lanes<Out> results;
    [&]<size_t... Index>(std::index_sequence<Index...>) {
        for (int lane = 0; lane < WarpLanes; lane++)
            results[lane] = static_cast<Out>(Compute()(warp.read<In>(instruction.places[1 + Index])[lane]...));
    }(std::index_sequence_for<In...>());
    warp.write(instruction.places[0], results, warp.active);
}

// An instruction whose lanes each compute one result from their own operands.
template <class Out, class... In, class Compute> Form lanewise(Compute) {
    return {runLanewise<Compute, Out, In...>, 1, {sizeof(Out), sizeof(In)...}};
}
} // namespace ptx
