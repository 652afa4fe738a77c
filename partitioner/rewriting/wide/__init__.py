"""Finding gates on three qubits or more, so that they can be placed whole."""
