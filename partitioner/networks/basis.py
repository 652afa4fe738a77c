"""The gates that can be native to a chip, by Qiskit's names."""

from typing import Any, NamedTuple

from partitioner.errors import InputError
from partitioner.networks.links import is_list
from partitioner.networks.yaml_file import advice

ROTATIONS = ("rx", "ry", "rz", "r", "p", "u", "u1", "u2", "u3")
ONE_QUBIT_GATES = (*ROTATIONS, "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "sxdg")
# Those with which Qiskit can write any circuit, whichever way round a coupler runs them.
ENTANGLING_GATES = ("cx", "cz", "ecr", "iswap", "cp", "cu1", "rxx", "ryy", "rzz", "rzx")
TWO_QUBIT_GATES = (*ENTANGLING_GATES, "swap")
_GATES = (*ONE_QUBIT_GATES, *TWO_QUBIT_GATES)
# A backend lists these among its gates, and no translation writes them.
_IGNORED = ("id", "measure", "reset", "delay", "barrier")
_IGNORED_BLOCKS = ("if_else", "switch_case", "for_loop", "while_loop")


class GateQubits(NamedTuple):
    """The only qubits, or couplers, on which a native gate runs. A pair has the gate's order."""

    gate: str
    qubits: tuple[tuple[int, ...], ...]


def checked_basis(basis: Any, has_couplers: bool) -> tuple[str, ...]:
    """
    >>> checked_basis(["CZ", "rz", "sx", "measure"], has_couplers=True)
    ('cz', 'rz', 'sx')
    """
    if not is_list(basis):
        raise InputError("`basis` must list the native gates, as in [cz, rz, sx, x].")
    names = set(map(checked_gate, basis)).intersection(_GATES)
    if names.isdisjoint(ROTATIONS):
        raise InputError(f"`basis` needs a one-qubit gate with an angle: {', '.join(ROTATIONS)}.")
    if has_couplers and names.isdisjoint(ENTANGLING_GATES):
        raise InputError(f"`basis` needs an entangling gate: {', '.join(ENTANGLING_GATES)}.")
    return tuple(sorted(names))


def checked_gate(given: object) -> str:
    if (name := str(given).lower()) not in (*_GATES, *_IGNORED, *_IGNORED_BLOCKS):
        hint = "Qiskit calls it cx." if name == "cnot" else advice(name, _GATES)
        raise InputError(f"Unknown native gate {given!r}: {hint}")
    return name
