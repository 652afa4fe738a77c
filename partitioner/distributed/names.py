"""The names that a file gives to a circuit's classical registers and parameters."""

import re
from collections.abc import Callable
from typing import NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

WIDE_NAMES = {"mcx": "x", "mcphase": "p"}  # Qiskit's, and the gates that they control

# The specification allows any letter, but Qiskit writes only Latin and Greek ones.
_LETTERS = "A-Za-z_\u0391-\u03a1\u03a3-\u03a9\u03b1-\u03c9"
_VALID = re.compile(f"[{_LETTERS}][{_LETTERS}0-9]*")
_QISKITS = re.compile(r"_bit\d+|_gate_q_\d+")
_KEYWORDS = (
    "OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else end "
    "return for while in switch case default nop pragma input output const readonly mutable qreg "
    "qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow "
    "ctrl negctrl durationof sizeof delay reset measure barrier true false im"
)
_DEFINED = (
    "U pi \u03c0 tau \u03c4 euler p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry "
    "crz ch swap ccx cswap cu CX phase cphase id u1 u2 u3"
)
_FUNCTIONS = (
    "arccos arcsin arctan ceiling cos exp floor imag log mod popcount real rotl rotr sin sqrt tan"
)
_RESERVED = {*_KEYWORDS.split(), *_DEFINED.split(), *_FUNCTIONS.split()}


class Renamed(NamedTuple):
    """Only what needs a new name."""

    registers: dict[str, str]
    parameters: dict[Parameter, str]


def valid_names(
    registers: list[str], parameters: list[Parameter], is_ours: Callable[[str], object]
) -> Renamed:
    """`is_ours` tells the names that the file has other uses for.

    If any parameter needs a new name, all get one. Qiskit binds a list of values in the order of
    the names, so the new ones start with their place.
    """
    new_parameters = {}

    def can_stay(name: str) -> bool:
        return _is_free(name) and not is_ours(name)

    if not all(can_stay(parameter.name) for parameter in parameters):
        digits = len(str(len(parameters) - 1))
        new_parameters = {p: _spelt(f"in{i:0{digits}}_{p.name}") for i, p in enumerate(parameters)}
    inputs = {new_parameters.get(parameter, parameter.name) for parameter in parameters}
    taken, new_registers = {*inputs, *registers}, {}
    for name in registers:
        if name in inputs or not can_stay(name):
            new = _spelt(name) if _VALID.match(name) else _spelt(f"_{name}")
            while new in taken or not can_stay(new):
                new += "_"
            new_registers[name] = new
            taken.add(new)
    return Renamed(new_registers, new_parameters)


def with_names(circuit: QuantumCircuit, names: dict[Parameter, str]) -> QuantumCircuit:
    """In two steps, as one parameter's new name may be another's old one."""
    passing = {old: Parameter(f"renaming {new}") for old, new in names.items()}
    circuit = circuit.assign_parameters(passing)
    return circuit.assign_parameters({passing[old]: Parameter(new) for old, new in names.items()})


def _is_free(name: str) -> bool:
    is_taken = name in _RESERVED or _QISKITS.fullmatch(name)
    return bool(_VALID.fullmatch(name)) and not is_taken


def _spelt(name: str) -> str:
    return re.sub(f"[^{_LETTERS}0-9]", "_", name)
