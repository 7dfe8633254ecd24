#!/usr/bin/env bash
# Reconstructs a capture as a Slurm job array, and merges the parts in a job that waits for it.
# The file stands alone, so it can be copied to a cluster. It submits itself as both jobs.
set -euo pipefail

usage() {
    cat <<'TEXT'
Usage: spadfast-slurm.sh --parts N [--sbatch OPTION]... CAPTURE -o OUT [flags of reconstruct]

  --parts N         Tasks in the job array, or as many as the cluster allows
  --sbatch OPTION   One option for both jobs, such as --sbatch --cpus-per-task=8
                    --array=%4 runs at most 4 tasks at once, and --dependency delays their start

SPADFAST names the executable, if it is not on PATH. Parts and logs go to OUT/parts.
After a failure, run the same command again: finished maps are never made twice.
TEXT
}

fail() {
    echo "error: $1" >&2
    exit 2
}

# Sorts the arguments. `flags` go to every reconstruct, and `extras` only to the merged result.
parts='' out='' frames=: options=() flags=() extras=() force=() threads=(--threads "${SLURM_CPUS_PER_TASK:-0}")
read_arguments() {
    while (($#)); do
        case $1 in
            --parts=* | --sbatch=* | --output=* | --frames=* | --format=* | --threads=* | --trace=*)
                set -- "${1%%=*}" "${1#*=}" "${@:2}"
                continue
                ;;
            --parts | --sbatch | -o | --output | --frames | --format | --threads) (($# > 1)) || fail "$1 needs a value." ;;&
            --parts) parts=$2 && shift ;;
            --sbatch) options+=("$2") && shift ;;
            -o | --output) out=$2 && shift ;;
            --frames) frames=$2 && shift ;;
            --threads) threads=("$1" "$2") && shift ;;
            --format) extras+=("$1" "$2") && shift ;;
            --report) extras+=("$1") ;;
            --force) force=("$1") ;;
            --resume) ;;
            --trace | --dry-run | --json) fail "$1 does not work for a job array. Give it to spadfast reconstruct." ;;
            -h | --help) usage && exit 0 ;;
            *) flags+=("$1") ;;
        esac
        shift
    done
    [[ $parts =~ ^[1-9][0-9]{0,5}$ && -n $out ]] || fail "Give --parts N, with N from 1, and -o OUT. See --help."
}

# Takes --array and --dependency out of `options`. They are for the parts alone, and are joined with our own.
their_array=${SBATCH_ARRAY_INX:-} their_dependency=''
read_options() {
    set -- "${options[@]}"
    options=()
    while (($#)); do
        case $1 in
            -a | --ar | --arr | --arra | --array | -d | --dep | --depend | --dependency)
                (($# > 1)) || fail "--sbatch $1 needs a value."
                set -- "$1=$2" "${@:3}"
                continue
                ;;
            -a=* | --ar=* | --arr*=*) their_array=${1#*=} ;;
            -d=* | --dep*=*) their_dependency=${1#*=} ;;
            -a?*) their_array=${1#-a} ;;
            -d?*) their_dependency=${1#-d} ;;
            *) options+=("$1") ;;
        esac
        shift
    done
    unset SBATCH_ARRAY_INX
}

# Lowers `parts` to what the cluster allows in one job array.
fit_parts() {
    local settings limit
    settings=$(scontrol show config 2>/dev/null) || return 0
    for limit in MaxArraySize max_array_tasks; do
        [[ $settings =~ ${limit}[[:space:]]*=[[:space:]]*([0-9]+) ]] || continue
        ((BASH_REMATCH[1] > 0)) || fail "This cluster allows no job arrays. Make parts with reconstruct --frames, and merge them."
        if ((parts > BASH_REMATCH[1])); then
            echo "warning: The cluster's $limit is ${BASH_REMATCH[1]}, so there are that many parts and not $parts." >&2
            parts=${BASH_REMATCH[1]}
        fi
    done
}

# Sets `tasks` for --array. The merge needs every part, so of the user's own --array only the limit after % counts.
choose_tasks() {
    local range=${their_array%%%*}
    tasks=0-$((parts - 1))
    [[ -z $range || $range == "$tasks" ]] ||
        echo "warning: The tasks are $tasks and not $range, since the merge needs them all. Finished ones exit at once." >&2
    tasks+=${their_array#"$range"}
}

# Sets `after`: the parts wait for what the user named, and for the jobs of earlier submissions.
choose_dependency() {
    local live gate
    live=$(live_jobs)
    after=$their_dependency
    [[ -n $live ]] || return 0
    if [[ $after == *'?'* ]]; then
        # Slurm cannot mix "or" with "and", so an empty job stands for the user's condition.
        gate=$(sbatch --parsable --job-name spadfast-wait --output /dev/null "${options[@]}" "--dependency=$after" --wrap true)
        after=afterok:${gate%%;*}
    fi
    after+=${after:+,}afterany$live
}

# range_of TASK: that task's guides, as A:B. All tasks together make up first:last.
range_of() { echo "$((first + (last - first) * $1 / parts)):$((first + (last - first) * ($1 + 1) / parts))"; }

# A part is named by its guides, so a second submission with other --parts cannot collide with the first.
folder_of() { echo "$out/parts/guides-$(range_of "$1" | tr : -)"; }

run_part() {
    exec "$SPADFAST" reconstruct "${flags[@]}" "${threads[@]}" "${force[@]}" --resume \
        --frames "$(range_of "$SLURM_ARRAY_TASK_ID")" -o "$(folder_of "$SLURM_ARRAY_TASK_ID")"
}

run_merge() {
    local task folders=()
    for ((task = 0; task < parts; task++)); do folders+=("$(folder_of "$task")"); done
    "$SPADFAST" merge "${folders[@]}" "${force[@]}" --resume -o "$out"

    # The video and the report show guides, which only reconstruct has. On a finished result it computes no depth.
    ((${#extras[@]} == 0)) || exec "$SPADFAST" reconstruct "${flags[@]}" "${extras[@]}" "${force[@]}" --resume --frames "$first:$last" -o "$out"
}

# The jobs of the last submission that are still queued or running, as :ID:ID.
live_jobs() {
    [[ -f $out/parts/jobs ]] || return 0
    squeue --noheader --user "$(id -un)" --format %F | sort -u | { grep -F -x -f "$out/parts/jobs" || true; } | sed 's/^/:/' | tr -d '\n'
}

submit() {
    command -v sbatch >/dev/null || { echo "error: sbatch is not on PATH. Run this on a cluster's login node." >&2 && exit 3; }
    SPADFAST=$(command -v "${SPADFAST:-spadfast}") || { echo "error: spadfast was not found. Put it on PATH, or name it in SPADFAST." >&2 && exit 3; }

    # A mistake in the flags or the capture shows now, not after hours in the queue.
    local plan tasks after array merge logs=${out//%/%%}/parts
    plan=$("$SPADFAST" reconstruct "${flags[@]}" "${extras[@]}" --frames "$frames" -o "$out" --dry-run --json) || exit
    [[ ${plan//[[:space:]]/} =~ \"frames\":\[([0-9]+),([0-9]+)\] ]] || fail "$SPADFAST did not say how many guides there are."
    first=${BASH_REMATCH[1]} last=${BASH_REMATCH[2]}
    ((parts <= last - first)) || parts=$((last - first))
    read_options
    fit_parts
    choose_tasks

    mkdir -p -- "$out/parts"
    choose_dependency
    local job=("$SPADFAST" "$first" "$last" "$@" --parts "$parts")
    array=$(sbatch --parsable --job-name spadfast-part --output "$logs/part-%A-%a.log" --array "$tasks" \
        "${options[@]}" ${after:+"--dependency=$after"} "$0" --as-part "${job[@]}")
    array=${array%%;*}
    echo "$array" >>"$out/parts/jobs"
    merge=$(sbatch --parsable --job-name spadfast-merge --output "$logs/merge-%j.log" \
        "${options[@]}" --dependency "afterok:$array" --kill-on-invalid-dep=yes "$0" --as-merge "${job[@]}")
    echo "${merge%%;*}" >>"$out/parts/jobs"
    echo "Job array $array makes guides $first:$last in $parts parts. Job ${merge%%;*} then merges them into $out."
}

case ${1:-} in
    --as-part | --as-merge)
        SPADFAST=$2 first=$3 last=$4
        read_arguments "${@:5}"
        "run_${1#--as-}"
        ;;
    *)
        read_arguments "$@"
        submit "$@"
        ;;
esac
