"""One circuit in other gates, as Qiskit's transpiler would hand it over."""

from itertools import product

from qiskit import QuantumCircuit, transpile
from qiskit.exceptions import QiskitError

from partitioner.errors import InputError

SPELLINGS = [f"{gate}_{level}" for gate, level in product(("cx", "cz", "ecr"), range(4))]


def checked_spelling(spelling: object) -> str:
    if spelling not in SPELLINGS:
        raise InputError(
            f"Unknown spelling {spelling!r}: give cx, cz or ecr and an optimisation level from "
            "0 to 3, as in cz_2."
        )
    return str(spelling)


def spelt(circuit: object, spelling: str) -> QuantumCircuit:
    """In `rz`, `sx`, `x` and one two-qubit gate. No qubit is taken to start in |0⟩, or renamed.

    >>> swap = QuantumCircuit(2)
    >>> _ = swap.swap(0, 1)
    >>> spelt(swap, "cz_3").count_ops()["cz"]
    3
    """
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"A spelling needs a Qiskit circuit, not {type(circuit).__name__}.")
    gate, level = spelling.split("_")
    try:
        return transpile(
            circuit,
            basis_gates=[gate, "rz", "sx", "x"],
            optimization_level=int(level),
            seed_transpiler=0,  # with no coupling map, nothing is drawn
            routing_method="none",
            qubits_initially_zero=False,
        )
    except QiskitError as error:
        cause = str(error.message).partition("\n")[0]
        raise InputError(f"Qiskit cannot spell the circuit as {spelling}: {cause}") from None
