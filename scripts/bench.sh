#!/usr/bin/env bash
# Builds tests/Benchmarks and runs one of its benchmarks.
source "$(dirname "$0")/common.sh"

require_dotnet
[[ ${1:-} != cuda ]] || tests/build-double.sh
quiet_build tests/Benchmarks
[[ ${1:-} != cuda ]] || export LD_LIBRARY_PATH=$PWD/dist/test-driver
exec artifacts/bin/SpadFast.Benchmarks/release/SpadFast.Benchmarks "$@"
