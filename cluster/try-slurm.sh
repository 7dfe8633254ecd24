#!/usr/bin/env bash
# Tries spadfast-slurm.sh on a one-node Slurm that it starts in a scratch folder, and stops again.
# One task is killed, the same command is submitted again, and the merged result must equal a single run's.
# shellcheck source=../scripts/common.sh
source "$(dirname "$0")/../scripts/common.sh"

require_packages munge slurmctld slurmd slurm-client
[[ -n ${SPADFAST:-} ]] || scripts/cli.sh
port=${SLURM_TRIAL_PORT:-26817} node=$(hostname -s) daemons=()
scratch=$(mktemp -d)
chmod 755 "$scratch" # munged wants a socket that all can reach.

# Every Slurm program here reads this file, so none looks for another controller. Nor may the caller's settings apply.
unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
export SLURM_CONF=$scratch/slurm.conf SPADFAST=${SPADFAST:-$PWD/dist/spadfast} PATH=$PATH:/usr/sbin

stop() {
    local status=$? index
    trap - EXIT
    ((${#daemons[@]} < 3)) || timeout 10 scancel --user "$(id -un)" || true
    for ((index = ${#daemons[@]} - 1; index >= 0; index--)); do
        if kill "${daemons[index]}" 2>/dev/null; then wait "${daemons[index]}" || true; fi
    done
    if ((status == 0)); then rm -rf "$scratch"; else echo "The trial failed. Its logs are in $scratch" >&2; fi
    exit "$status"
}
trap stop EXIT

# await WHAT COMMAND...: until the command succeeds, for at most five minutes.
await() {
    local deadline=$((SECONDS + 300))
    until "${@:2}"; do
        ((SECONDS < deadline)) || fail "waited in vain for $1."
        ((${#daemons[@]} == 0)) || kill -0 "${daemons[-1]}" || fail "a daemon stopped before $1."
        sleep 0.1
    done
}

start_slurm() {
    mkdir "$scratch"/{state,spool}
    cat >"$SLURM_CONF" <<TEXT
ClusterName=trial
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=$port
SlurmdPort=$((port + 1))
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/munge
CredType=cred/munge
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
MailProg=/bin/true
MaxArraySize=3
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=trial Nodes=$node Default=YES State=UP
TEXT
    (umask 077 && head -c 128 /dev/urandom >"$scratch/munge.key")
    munged --foreground --socket "$scratch/munge.socket" --key-file "$scratch/munge.key" \
        --pid-file "$scratch/munge.pid" --seed-file "$scratch/munge.seed" &>"$scratch/munged.log" &
    daemons+=($!)
    await "munge's socket" test -S "$scratch/munge.socket"
    slurmctld -D -f "$SLURM_CONF" &>"$scratch/slurmctld.log" &
    daemons+=($!)
    slurmd -D -f "$SLURM_CONF" &>"$scratch/slurmd.log" &
    daemons+=($!)
    await "an idle node" node_is_idle
    echo "Started $(sinfo --version) on 127.0.0.1:$port"
}

node_is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }
queue_is_empty() { sleep 1 && [[ -z $(squeue --noheader) ]]; }
has_maps() { [[ -s $1/.spadfast-unfinished/maps.jsonl ]]; }

check() {
    "${@:2}" || fail "not true: $1"
    echo "ok: $1"
}

start_slurm
capture="$scratch/a capture" out="$scratch/100% merged"
"$SPADFAST" simulate -o "$capture" --sensor small --guides 900 --quiet
"$SPADFAST" reconstruct "$capture" -o "$scratch/whole" --quiet
submit=(cluster/spadfast-slurm.sh --parts 5 --sbatch --cpus-per-task=1 --sbatch --array=%2 "$capture" -o "$out" --format tiff)

"${submit[@]}"
await "the second task's first map" has_maps "$out/parts/guides-300-600"
# scancel would send SIGTERM first.
task=$(squeue --noheader --jobs "$(head -n 1 "$out/parts/jobs")_1" --format %A)
scontrol listpids "$task" | awk '$1 + 0 > 0 { print $1 }' | xargs kill -KILL
await "the end of the first submission" queue_is_empty
check "the killed task left no result" test ! -e "$out/parts/guides-300-600/run.json"
check "the merge did not run" test ! -e "$out/run.json"

"${submit[@]}"
# Once more, while those jobs are still there: an impatient user must do no harm, and their own dependency must hold.
held=$(sbatch --parsable --hold --output /dev/null --wrap true)
"${submit[@]}" --sbatch "--dependency=afterok:$held"
waits_for=$(squeue --noheader --jobs "$(sed -n 5p "$out/parts/jobs")" --format %E)
check "the parts wait for the user's job and for the earlier ones" grep -q "afterok:$held.*afterany" <<<"$waits_for"
scontrol release "$held"
await "the end of the later submissions" queue_is_empty
array=$(sed -n 3p "$out/parts/jobs")
check "the first task was not run again" grep -q "complete already" "$out/parts/part-$array-0.log"
check "the killed task went on where it had stopped" grep "Resuming after" "$out/parts/part-$array-1.log"
check "each submission had one merge job" test "$(find "$out/parts" -name 'merge-*.log' | wc -l)" = 2
check "no job reported an error" test -z "$(cat "$out"/parts/*.log | grep '^error')"
check "depth equals the single run's" cmp "$out/depth.npy" "$scratch/whole/depth.npy"
check "confidence equals the single run's" cmp "$out/confidence.npy" "$scratch/whole/confidence.npy"
check "the TIFF stack was written" test -s "$out/depth.tif"
