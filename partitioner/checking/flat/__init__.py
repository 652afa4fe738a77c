"""Any Qiskit circuit in the few operations that the check knows."""
