// Runs a translated kernel as a grid of blocks.
#pragma once

#include "kernel.h"

namespace ptx {
using Dim3 = std::array<unsigned, 3>;

// Says on standard error what went wrong, if anything.
Result runGrid(const Kernel& kernel, Dim3 grid, Dim3 block, const void* arguments, LaunchCounts& counts);
} // namespace ptx
