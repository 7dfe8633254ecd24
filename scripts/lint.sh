#!/usr/bin/env bash
# Every linter over the whole checkout, tests included.
source "$(dirname "$0")/common.sh"

passed=0 failed=0

check() {
    echo "-- $1"
    if "${@:2}"; then ((++passed)); else ((++failed)); fi
}

# on_files PATTERN COMMAND...: runs the command on the source files whose paths match.
on_files() {
    find . \( -name .git -o -name artifacts -o -name dist \) -prune -o -type f -regextype posix-extended -regex "$1" -print0 |
        sort -z | xargs -0 "${@:2}"
}

# C# lines end at 140 columns, but for those of generated files.
short_lines() {
    local found
    found=$(on_files '.*\.cs' env LC_ALL=C.UTF-8 grep --line-number --with-filename --extended-regexp --exclude '*.g.cs' '^.{141}' |
        cut -d : -f 1,2 || true)
    [[ -z $found ]] || ! printf 'Over 140 columns:\n%s\n' "$found"
}

check "line length" short_lines
# A build folder of its own, or the next plain build would compile everything again.
check analyzers dotnet build SpadFast.sln -p:Lint=true -p:ArtifactsPath="$PWD/artifacts/lint" --verbosity quiet
check "dotnet format" dotnet format SpadFast.sln --verify-no-changes
check clang-format on_files '.*\.(c|cpp|cu|cuh|h|hpp)' clang-format-19 --dry-run --Werror
check flake8 on_files '.*\.py' "$PYTHON" -m flake8
check mypy on_files '\./(python|samples|scripts|src)/.*\.py' "$PYTHON" -m mypy
check shellcheck on_files '.*\.(sh|sbatch)|\./\.ci/run' shellcheck --external-sources --source-path=SCRIPTDIR

echo "$passed passed, $failed failed"
((failed == 0))
