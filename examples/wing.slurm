#!/bin/bash
#SBATCH --job-name=fudo
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --cpus-per-task=8
#SBATCH --mem=0
#SBATCH --time=01:00:00
#SBATCH --requeue

# Rank 0 holds the whole mesh, hence all of the memory. With --resume, the same script starts the
# run, and goes on with it after a time limit or a lost node.
mpirun --map-by "slot:PE=${SLURM_CPUS_PER_TASK:-1}" \
    fudo wing wing-body --mach 0.75 --alpha 0:4:1 --resolution 600 \
    --resume --checkpoint-every 300 --out results/wing-body
