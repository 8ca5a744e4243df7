#!/bin/bash
# Forty independent jobs fill one output, and the last to finish completes it.
#
#     sbatch recipes/slurm_array.sh job.toml
#
# If some fail, submit just those again, as in `sbatch --array=3,17 recipes/slurm_array.sh job.toml`.
#
#SBATCH --job-name=gridsolar
#SBATCH --array=1-40
#SBATCH --cpus-per-task=4
#SBATCH --mem=6G
#SBATCH --time=01:00:00

# The number of parts is fixed, since SLURM counts only the indices that are submitted. Keep it as in --array above.
exec gridsolar run "$@" --part "$SLURM_ARRAY_TASK_ID/40"
