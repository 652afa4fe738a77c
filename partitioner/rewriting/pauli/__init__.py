"""A circuit as Pauli rotations and a Clifford, and back."""
