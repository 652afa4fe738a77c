"""Qiskit's SABRE on linked chips."""
