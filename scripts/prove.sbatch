#!/bin/sh
#SBATCH --job-name=odecert
#SBATCH --output=odecert-%A-%a.log
#SBATCH --requeue

# Proves one shard in each task of a Slurm job array. docs/clusters.md has the commands around it.
# The count is an argument, not the array's size, so that an array can hold only the missing shards.
set -eu

usage="usage: sbatch --array=1-COUNT prove.sbatch PROBLEM.toml COUNT FOLDER"
problem=${1:?$usage}
count=${2:?$usage}
folder=${3:?$usage}
number=${SLURM_ARRAY_TASK_ID:?$usage}

mkdir -p -- "$folder"
exec odecert prove "$problem" --shard "$number/$count" --output "$folder/$number.shard" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}"
