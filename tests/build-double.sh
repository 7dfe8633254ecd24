#!/usr/bin/env bash
# Builds the driver double and its own checks, and leaves them in dist/test-driver.
# shellcheck source=../scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

require_packages cmake make clang-19
# The double is compiled for this processor, so another processor gets another folder.
processor=$({ grep -m 1 -s -E '^(flags|Features)' /proc/cpuinfo || true; } | cksum | cut -d ' ' -f 1)
folder=artifacts/driver-double/$processor

cmake -S . -B "$folder" -DCMAKE_CXX_COMPILER=clang++-19 -DSPADFAST_COMPILER=clang >/dev/null
cmake --build "$folder" --parallel 2 --target cuda double_checks >/dev/null
install -D --compare --target-directory dist/test-driver "$folder/libcuda.so.1" "$folder/double_checks"
