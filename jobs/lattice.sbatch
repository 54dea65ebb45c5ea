#!/usr/bin/env bash
# One large lattice. Its ranks exchange edges in every generation, so they are kept on few nodes,
# and the warning comes early enough to write the whole state.
#
#     sbatch jobs/lattice.sbatch inputs/lattices/plant-large.ini [-o FILE.h5] [--SECTION.KEY=VALUE]...
#     sbatch jobs/lattice.sbatch FILE.h5 [--run.duration=5000]
#
#SBATCH --job-name=trophic-lattice
#SBATCH --nodes=1
#SBATCH --ntasks=16
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=B:USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append

# Load the modules that trophic was built with here.
# To start the ranks with mpirun: export TROPHIC_LAUNCHER=mpirun

PATH=$PATH:$SLURM_SUBMIT_DIR/build
exec trophic-job "$@"
