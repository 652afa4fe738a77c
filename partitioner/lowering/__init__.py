"""From a Qiskit circuit to a layered one."""
