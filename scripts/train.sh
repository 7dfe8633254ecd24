#!/usr/bin/env bash
# Builds the trainer of the learned prior, and runs it.
source "$(dirname "$0")/common.sh"

require_dotnet
quiet_build tools/Trainer
link_libtorch artifacts/bin/SpadFast.Trainer/release
exec dotnet run --project tools/Trainer --configuration Release --no-build -- "$@"
