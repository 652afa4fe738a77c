"""Proving two programs equal by cancelling their Pauli rotations."""
