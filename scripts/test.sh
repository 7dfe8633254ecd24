#!/usr/bin/env bash
# Runs the lint and the tests, or the named steps. A failed step does not stop the others.
source "$(dirname "$0")/common.sh"

all_steps=(lint managed cuda native benchmarks packages clone)

step_lint() { scripts/lint.sh; }

step_managed() {
    scripts/cli.sh
    local project status=0
    for project in tests/*.Tests; do
        [[ $project == tests/Cuda.Tests ]] && continue
        dotnet test "$project" --verbosity quiet --logger 'console;verbosity=minimal' -- RunConfiguration.TreatNoTestsAsError=true ||
            status=1
    done
    return $status
}

step_cuda() {
    scripts/cli.sh
    tests/cuda-test.sh
}

step_native() {
    scripts/cli.sh
    scripts/native.sh
    quiet_build samples/csharp
    "$PYTHON" -m pytest tests/native
}

step_benchmarks() {
    scripts/bench.sh soak
    scripts/bench.sh kernels --dry
    echo "2 passed"
}

step_packages() {
    scripts/cli.sh
    scripts/pack.sh
    "$PYTHON" -m pytest tests/install/test_packages.py
}

step_clone() { "$PYTHON" -m pytest tests/install/test_clone.py; }

# total WORD LOG: the sum of that count over the closing lines of dotnet test, pytest and the scripts.
total() {
    { grep -E '^(Passed|Failed|Skipped)! +-|^[0-9]+ (passed|failed|skipped|error)' "$2" || true; } |
        { grep -i -o -E "$1: +[0-9]+|[0-9]+ $1" || true; } | tr -d -c '0-9\n' | awk '{ sum += $1 } END { print sum + 0 }'
}

(($#)) || set -- "${all_steps[@]}"
for step in "$@"; do
    declare -F "step_$step" >/dev/null || fail "unknown step '$step'. The steps are: ${all_steps[*]}" 2
done

require_dotnet
mapfile -t packages < <(sed 's/#.*//' scripts/test-packages.txt | xargs -n 1)
require_packages "${packages[@]}"
export DOTNET_CLI_UI_LANGUAGE=en MSBUILDTERMINALLOGGER=off
mkdir -p artifacts/logs

passed=0 failed=0 skipped=0 summary=()
set +e
for step in "$@"; do
    echo "== $step"
    log=artifacts/logs/$step.log started=$SECONDS
    (set -e && "step_$step") 2>&1 | tee "$log"
    status=${PIPESTATUS[0]}
    good=$(total passed "$log") bad=$(total failed "$log") left=$(total skipped "$log")
    ((good + bad + left == 0)) && echo "The step ran no tests." | tee -a "$log"
    # A step that fails outside its tests, or finds none, is one failure.
    ((bad == 0 && (status != 0 || good + left == 0))) && bad=1
    ((passed += good, failed += bad, skipped += left))
    summary+=("$(printf '%-9s %-6s %4d s  %s' "$step" "$( ((bad)) && echo FAILED || echo ok)" $((SECONDS - started)) "$log")")
done

printf '%s\n' "== summary" "${summary[@]}"
echo "$passed passed, $failed failed$( ((skipped)) && echo ", $skipped skipped")"
((failed == 0))
