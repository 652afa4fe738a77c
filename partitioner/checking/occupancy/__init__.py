"""How many of the input's qubits each QPU holds at a time, whatever the protocol."""
