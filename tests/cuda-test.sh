#!/usr/bin/env bash
# Tests the CUDA back end on the driver double, which it leaves in dist/test-driver, and on the card if there is one.
# shellcheck source=../scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

passed=0 failed=0 tests_status=0

check() {
    echo "-- $1"
    if "${@:2}"; then ((++passed)); else ((++failed)); fi
}

double=$PWD/dist/test-driver

the_double_catches_mistakes() { tests/build-double.sh && "$double/double_checks"; }

every_kernel_has_ptx() {
    dotnet build tests/Cuda.Tests --verbosity quiet || return
    local source
    while read -r source; do
        grep -q '\.entry' "artifacts/cuda/auto/ptx/$(basename "$source" .cu).ptx" || return
    done < <(find native/cuda -name '*.cu')
}

# The test run counts its own results.
run_tests() {
    echo "-- $1"
    dotnet test tests/Cuda.Tests --no-build --verbosity quiet --logger 'console;verbosity=minimal' "${@:2}" || tests_status=1
}

works_without_a_compiler() {
    local folder=artifacts/no-kernels status=0
    dotnet build src/Cli -p:KernelCompiler=none -p:ArtifactsPath="$PWD/$folder" --output $folder/out --verbosity quiet || return
    LD_LIBRARY_PATH=$double $folder/out/spadfast doctor >$folder/doctor.txt || return
    LD_LIBRARY_PATH=$double $folder/out/spadfast bench --backend cuda 2>$folder/error.txt || status=$?
    grep -q "no CUDA kernels" $folder/doctor.txt && grep -q "no CUDA kernels" $folder/error.txt && ((status == 3))
}

check "PTX for every kernel" every_kernel_has_ptx
check "launchers are fresh" dotnet run --project tools/LauncherGenerator native/cuda src/Interop/Launchers.g.cs --check
check "the double catches mistakes" the_double_catches_mistakes
check "a map is within its budget" scripts/bench.sh cuda
check "a build without a compiler" works_without_a_compiler

run_tests "on the double" --environment LD_LIBRARY_PATH="$double"
if nvidia-smi --list-gpus >/dev/null 2>&1; then
    run_tests "on the card"
fi

echo "$passed passed, $failed failed"
((failed == 0 && tests_status == 0))
