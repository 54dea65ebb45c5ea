#!/usr/bin/env bash
# A parameter plane, or any other grid. Its points are independent, so the ranks may lie anywhere.
#
#     sbatch jobs/plane.sbatch inputs/planes/two-predator.ini [-o FILE.h5] [--SECTION.KEY=VALUE]...
#     sbatch jobs/plane.sbatch FILE.h5
#
#SBATCH --job-name=trophic-plane
#SBATCH --ntasks=32
#SBATCH --mem-per-cpu=500M
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@60
#SBATCH --requeue
#SBATCH --open-mode=append

# Load the modules that trophic was built with here.
# To start the ranks with mpirun: export TROPHIC_LAUNCHER=mpirun

PATH=$PATH:$SLURM_SUBMIT_DIR/build
exec trophic-job "$@"
