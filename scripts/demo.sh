#!/usr/bin/env bash
# Simulates a moving room, reconstructs it, and compares the result and the naive method's with the truth.
source "$(dirname "$0")/common.sh"

scripts/cli.sh
demo=dist/demo
rm -rf $demo

run() {
    echo "\$ dist/spadfast $*"
    dist/spadfast "$@"
}

run simulate -o $demo/capture --scene room
run reconstruct $demo/capture -o $demo/result
run reconstruct $demo/capture -o $demo/naive --method naive --quiet

echo
echo "Naive:    $(dist/spadfast score $demo/naive --truth $demo/capture/truth.npy)"
echo "SpadFast: $(dist/spadfast score $demo/result --truth $demo/capture/truth.npy)"
echo "The picture is $PWD/$demo/result/preview.png"
