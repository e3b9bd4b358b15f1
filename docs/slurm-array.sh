#!/usr/bin/env bash
#SBATCH --job-name=nbtc
#SBATCH --requeue
#SBATCH --open-mode=append
#
# One shard of a simulation for each task of a Slurm job array:
#
#   sbatch --array=0-99 --cpus-per-task=8 slurm-array.sh 100 floor klaimi-2018 --ebn0 4 --max-frames 1e9
#   nbtc merge floor/*.json --out floor.json
#
# The same command continues tasks that were stopped. The number of shards is an argument, so that
# --array can name only those. Set NBTC if the program is not on the PATH.
set -euo pipefail

if (($# < 3)) || [[ -z ${SLURM_ARRAY_TASK_ID-} ]]; then
  echo "usage: sbatch --array=0-LAST slurm-array.sh SHARDS FOLDER SCHEME --max-frames N [OPTION...]" >&2
  exit 2
fi
shards=$1 folder=$2
shift 2

mkdir -p -- "$folder"
# With exec, Slurm's SIGTERM reaches nbtc, which then saves.
exec "${NBTC:-nbtc}" sim "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
  --shard "$SLURM_ARRAY_TASK_ID/$shards" --out "$folder/$SLURM_ARRAY_TASK_ID.json"
