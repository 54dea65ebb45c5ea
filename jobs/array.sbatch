#!/usr/bin/env bash
# One input, run once for each value of a setting. Task i takes value i, counting from 0, and
# writes NAME-i.h5. With no values, the setting is the task's number.
#
#     sbatch --array=0-2 jobs/array.sbatch inputs/planes/two-predator.ini parameters.c 0.36 0.38 0.4
#     sbatch --array=1-20 jobs/array.sbatch inputs/lattices/plant.ini run.seed
#
#SBATCH --job-name=trophic-array
#SBATCH --array=0-2
#SBATCH --ntasks=4
#SBATCH --mem-per-cpu=500M
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

# Load the modules that trophic was built with here.
# To start the ranks with mpirun: export TROPHIC_LAUNCHER=mpirun

task=$SLURM_ARRAY_TASK_ID
values=("${@:3}")
if (($# < 2 || (${#values[@]} > 0 && task >= ${#values[@]}))); then
    echo "usage: sbatch --array=0-N array.sbatch INPUT SECTION.KEY [N+1 values]" >&2
    exit 2
fi
name=$(basename -- "$1")

PATH=$PATH:$SLURM_SUBMIT_DIR/build
exec trophic-job "$1" -o "${name%.*}-$task.h5" "--$2=${values[task]:-$task}"
