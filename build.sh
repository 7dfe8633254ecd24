#!/usr/bin/env bash
# The one entry point for building, trying, testing and packing. The steps are in scripts/.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"

usage() {
    cat <<'TEXT'
Usage: ./build.sh [--cuda] [--no-kernels] [COMMAND]

  (none)           Build Release and leave the executable dist/spadfast
  demo             Also simulate a moving scene, reconstruct it and print the error
  test [STEP...]   Run the lint and all tests, or only the named steps
  bench NAME       Run a benchmark: kernels, scaling, sensors, realtime, soak, cuda and more
  train [ARGS]     Train the learned prior. ./build.sh train --help lists the arguments
  native           Write the C library, its header and the command that needs no .NET to dist/native
  pack             Write the wheel, the command's archives and the NuGet packages to dist/packages

  --cuda           Use ManagedCuda-12 and the CUDA build of libtorch
  --no-kernels     Leave the CUDA kernels out, which pack otherwise insists on
TEXT
}

words=()
for argument in "$@"; do
    case $argument in
        --cuda) export SpadFastCuda=true ;; # MSBuild reads the environment as properties.
        --no-kernels) export KernelCompiler=none ;;
        -h | --help) if [[ ${words[0]:-} == train ]]; then words+=("$argument"); else usage && exit 0; fi ;;
        *) words+=("$argument") ;;
    esac
done

case "${words[*]:-cli}" in
    cli | demo | native | pack) exec "scripts/${words[0]:-cli}.sh" ;;
    test | test\ * | bench | bench\ * | train | train\ *) exec "scripts/${words[0]}.sh" "${words[@]:1}" ;;
    *) echo "build.sh: unknown command: ${words[*]}" >&2 && usage >&2 && exit 2 ;;
esac
