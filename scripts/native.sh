#!/usr/bin/env bash
# Builds dist/native, which needs no .NET: the engine once for each vector width, the C library that picks one, and the command.
source "$(dirname "$0")/common.sh"

publish() {
    require_c_compiler
    local widths=(128) bits
    [[ $(uname -m) == x86_64 ]] && widths+=(256 512)
    rm -rf dist/native
    mkdir -p dist/native
    for bits in "${widths[@]}"; do
        engine_build "$bits" dist/native
    done
    cp src/Native/spadfast.h LICENSE THIRD-PARTY-NOTICES.md dist/native/
    compile_c src/Native/launcher.c -o dist/native/spadfast
    compile_c -shared -fPIC -pthread -Wl,-soname,libspadfast.so -Wl,-z,nodelete src/Native/loader.c -o dist/native/libspadfast.so
}

build_if_changed dist/native/libspadfast.so publish
