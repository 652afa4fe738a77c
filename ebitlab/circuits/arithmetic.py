"""Reversible arithmetic in CX and Toffoli gates."""

from collections.abc import Sequence

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Qubit


def shift_and_add(qubits: int) -> QuantumCircuit:
    width = -(-(qubits - 1) // 3)
    sizes = {"a": qubits - 1 - 2 * width, "b": width, "c": width, "carry": 1}
    a, b, c, carry = registers = [QuantumRegister(size, name) for name, size in sizes.items()]
    circuit = QuantumCircuit(*registers, name=f"multiplier_{qubits}")
    for shift, control in enumerate(a):
        _add_if(circuit, control, b[: width - shift], c[shift:], carry[0])
    return circuit


def _add_if(
    circuit: QuantumCircuit,
    control: Qubit,
    term: Sequence[Qubit],
    total: Sequence[Qubit],
    zero: Qubit,
) -> None:
    """Cuccaro and others' adder (quant-ph/0410184), in which only the sum bits are controlled.

    On the way up, each bit of `term` is replaced by the carry into the next place.
    """
    *lower, (carry, bit, top) = zip([zero, *term], term, total, strict=False)
    for below, own, place in lower:
        circuit.cx(own, [place, below])
        circuit.ccx(below, place, own)
    circuit.ccx(control, bit, top)
    if lower:
        circuit.ccx(control, carry, top)
    for below, own, place in reversed(lower):
        circuit.ccx(below, place, own)
        circuit.ccx(control, below, place)
        circuit.cx(own, [below, place])
