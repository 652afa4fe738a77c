"""The QPUs, their links and their communication qubits."""
