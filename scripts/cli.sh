#!/usr/bin/env bash
# Builds dist/spadfast: the command compiled ahead of time for this processor, and beside it the full build on .NET, to
# which it hands HVSR, and any run on a processor of another kind.
source "$(dirname "$0")/common.sh"

publish() {
    echo "Building dist/spadfast"
    mkdir -p dist
    find dist -mindepth 1 -maxdepth 1 \( ! -type d -o -name managed \) -exec rm -r {} +
    dotnet publish src/Cli --output dist/managed --verbosity quiet
    link_libtorch dist/managed
    if [[ $(uname) == Linux ]] && (require_c_compiler) && command -v cc >/dev/null; then
        engine_build "$(processor_bits)" dist
        compile_c src/Native/launcher.c -o dist/spadfast
    else
        echo "With no C compiler for Linux, dist/spadfast is the build on .NET, which starts more slowly." >&2
        ln -s managed/spadfast dist/spadfast
    fi
}

build_if_changed dist/spadfast publish
