#!/usr/bin/env bash
# Runs the quick reproduction through a one-node SLURM on loopback, runs it again locally, and
# compares the numbers. Arguments go to both runs, e.g. one target.
# Needs root, Debian's slurm-wlm and munge, and `pip install -e ".[slurm]"` in the active Python.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
chmod 755 "$work"
daemons=()
finish() {
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    echo "Logs and results are in $work"
}
trap finish EXIT

export SLURM_CONF=$work/slurm.conf
node=$(hostname -s)
mkdir "$work/state" "$work/spool" "$work/cluster" "$work/local"
cat >"$SLURM_CONF" <<CONF
ClusterName=check
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=$((2000 * $(nproc)))
PartitionName=check Nodes=ALL Default=YES State=UP
CONF

# The executor clears SLURM_CONF inside a job, so srun has to be told again.
mkdir "$work/bin"
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$work/bin/srun"
chmod +x "$work/bin/srun"
export PATH=$work/bin:$PATH

await() {
    for _ in $(seq 30); do "$@" && return; sleep 1; done
    echo "Gave up waiting for: $*" >&2
    return 1
}
node_is_idle() { [ "$(sinfo --noheader --format=%T)" = idle ]; }

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" &>"$work/munged.log" &
daemons+=($!)
await test -S "$work/munge.socket"
slurmctld -D &>"$work/slurmctld.log" &
daemons+=($!)
slurmd -D &>"$work/slurmd.log" &
daemons+=($!)
await node_is_idle

reproduce() { python -m snakemake --snakefile "$root/Snakefile" "$@" --config quick=true; }
(cd "$work/local" && reproduce "$@")
# This cluster keeps no accounts, so the job states come from squeue.
(cd "$work/cluster" && reproduce "$@" --profile "$root/profiles/slurm" --slurm-no-account \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2)

echo "SLURM completed $(squeue --noheader --states=COMPLETED | wc -l) jobs."
python "$root/scripts/compare_runs.py" "$work/local/quick" "$work/cluster/quick"
