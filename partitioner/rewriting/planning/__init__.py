"""Searching for the copies and teleportations that run Pauli rotations for the fewest e-bits."""
