#!/bin/sh
# One shard of a harvest for each task of a job array:
#
#     sbatch --array=1-N solve.sbatch N DIR
#
# N is an argument so that single shards can be run again, as with --array=3,7.
#SBATCH --job-name=simba-solve
#SBATCH --mem-per-cpu=1G
#SBATCH --requeue
set -eu

exec "${SIMBA_MINE:-simba-mine}" solve --shard "$SLURM_ARRAY_TASK_ID/$1" --output "$2" \
    --threads "${SLURM_CPUS_PER_TASK:-1}"
