"""Sweeps: Hydra makes the jobs and launches them, and each job runs its cells."""
