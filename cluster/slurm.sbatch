#!/usr/bin/env bash
# Solve one file on a Ray cluster made of the job's nodes, and resume if the job is requeued.
#
#   sbatch --nodes 8 --time 4:00:00 cluster/slurm.sbatch FILE [options of distmhd solve]
#
# Submit from a folder that all nodes share, with distmhd and ray on the PATH. The answer goes to distmhd-JOB.json.
# DISTMHD_CHECKPOINT names the checkpoint, to take up another job's; DISTMHD_PORT is the port of Ray's head.
#
#SBATCH --job-name=distmhd
#SBATCH --output=distmhd-%j.log
#SBATCH --open-mode=append
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --signal=B:USR1@120
set -euo pipefail

if (($# == 0)) || [[ -z ${SLURM_JOB_ID:-} ]]; then
    echo "usage: sbatch [options of sbatch] cluster/slurm.sbatch FILE [options of distmhd solve]" >&2
    exit 2
fi
file=$1
shift
# A requeued job keeps its number, and so finds its checkpoint.
checkpoint=${DISTMHD_CHECKPOINT:-distmhd-$SLURM_JOB_ID.checkpoint}
answer=distmhd-$SLURM_JOB_ID.json

mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
head_node=${SLURMD_NODENAME:-${nodes[0]}}
port=${DISTMHD_PORT:-6379}
address=$head_node:$port

# Whoever reaches an open Ray port can run code as you, so each job has a token of its own.
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_MODE=token RAY_AUTH_TOKEN RAY_USAGE_STATS_ENABLED=0
unset RAY_ADDRESS

steps=()
driver=
stopped_by=
# SIGTERM, to srun or to its step, would be logged as an error. Slurm ends whatever a step leaves behind.
# shellcheck disable=SC2317,SC2329 # The trap calls it.
stop_ray() {
    scancel --signal=USR2 "$SLURM_JOB_ID" 2>/dev/null || true
    for _ in {1..50}; do
        [[ -n $(jobs -pr) ]] || return 0
        sleep 0.2
    done
    kill "${steps[@]}" 2>/dev/null || true
}
trap stop_ray EXIT
trap 'stopped_by=clock; [[ -z $driver ]] || kill "$driver" 2>/dev/null || true' USR1
trap 'stopped_by=slurm; [[ -z $driver ]] || kill "$driver" 2>/dev/null || true' TERM

# Each node is a step of its own, so that losing one ends no other. Left to itself, Ray would take every core and
# all the memory that it sees, whatever Slurm granted. A tenth of the memory is for its object store, and as much for
# its own processes.
# shellcheck disable=SC2016 # The node's own shell expands the variables.
on_the_node='
    megabytes=${SLURM_MEM_PER_NODE:-$((${SLURM_MEM_PER_CPU:-0} * SLURM_CPUS_ON_NODE))}
    tenth=$(((megabytes << 20) / 10))
    ((tenth == 0)) || set -- "$@" --memory=$((8 * tenth)) --object-store-memory=$((tenth > 80 << 20 ? tenth : 80 << 20))
    ray start --block --num-cpus="$SLURM_CPUS_ON_NODE" "$@" &
    trap "kill $! 2>/dev/null; exit 0" USR2
    wait $!
'
start_ray() {
    local node=$1
    shift
    srun --nodes=1 --ntasks=1 --nodelist="$node" --cpu-bind=none bash -c "$on_the_node" ray "$@" &
    steps+=($!)
}

start_ray "$head_node" --head --port="$port" --include-dashboard=false
# Ray answers before the head has joined it as a node. Once it has, the status lists its cores.
until [[ $(timeout 30 ray status --address="$address" 2>/dev/null) == *CPU* ]]; do
    if ! kill -0 "${steps[0]}" 2>/dev/null || ((SECONDS > 300)); then
        echo "Ray's head did not start on $head_node; its own messages are above" >&2
        exit 3
    fi
    sleep 1
done
# The run need not wait for these: it puts nodes to work as they join.
for node in "${nodes[@]}"; do
    [[ $node == "$head_node" ]] || start_ray "$node" --address="$address"
done

status=130
if [[ -z $stopped_by ]]; then
    distmhd solve --ray="$address" --checkpoint="$checkpoint" --output="$answer" "$@" -- "$file" &
    driver=$!
    # A signal ends `wait` before the driver has ended, so ask again until it has.
    while kill -0 "$driver" 2>/dev/null; do
        wait "$driver" || true
    done
    status=0
    wait "$driver" || status=$?
fi

if ((status == 0)); then
    echo "The answer is in $answer"
    exit 0
fi
if [[ $stopped_by == clock ]]; then
    echo "The time limit is near: requeueing, to resume from $checkpoint"
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
