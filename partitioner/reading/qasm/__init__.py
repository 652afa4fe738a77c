"""OpenQASM 2 and 3, from text to a Qiskit circuit: parse, evaluate, assemble."""
