#!/bin/sh
# The harvest or the merge as a job. The arguments are those of simba-mine, subcommand first.
#SBATCH --mem-per-cpu=2G
#SBATCH --requeue
set -eu

stage=$1
shift
exec "${SIMBA_MINE:-simba-mine}" "$stage" --threads "${SLURM_CPUS_PER_TASK:-1}" "$@"
