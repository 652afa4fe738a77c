"""What the names of a distributed circuit's registers say."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from qiskit import QuantumCircuit

from partitioner.errors import InputError
from partitioner.networks.checks import MAX_QPUS

_REGISTER = re.compile(r"qpu([0-9]{1,9})(?:_(.*))?")


def qpu_named(register: str) -> int:
    """
    >>> qpu_named("qpu3"), qpu_named("qpu12_comm")
    (3, 12)
    """
    if not (match := _REGISTER.fullmatch(register)):
        raise InputError(f"{register} is on no QPU: name each quantum register qpuN or qpuN_…")
    if int(match[1]) >= MAX_QPUS:
        raise InputError(f"{register} is beyond the limit of {MAX_QPUS} QPUs, numbered from 0")
    return int(match[1])


def qpus_by_name(circuit: QuantumCircuit) -> list[int]:
    """The QPU of each qubit. Registers with other names may share qubits with those that say it."""
    found: dict[object, int] = {}
    for register in circuit.qregs:
        if match := _REGISTER.fullmatch(register.name):
            for qubit in register:
                if found.setdefault(qubit, int(match[1])) != int(match[1]):
                    raise InputError(f"{register.name} shares a qubit with another QPU's register.")
    for index, qubit in enumerate(circuit.qubits):
        if qubit not in found:
            raise InputError(
                f"Qubit {index} is in no register named qpuN or qpuN_…, so `qpu_of` is needed."
            )
    return [found[qubit] for qubit in circuit.qubits]


def roles_of(circuit: QuantumCircuit, qpu_of: Sequence[int]) -> list[str | None]:
    """For each qubit, what follows `qpuN_` in its register's name, such as "data" or "comm"."""
    roles: list[str | None] = [None] * len(qpu_of)
    for register in circuit.qregs:
        if match := _REGISTER.fullmatch(register.name):
            for index in (circuit.find_bit(qubit).index for qubit in register):
                if qpu_of[index] == int(match[1]):
                    roles[index] = roles[index] or match[2]
    return roles


def registers_in_file(circuit: QuantumCircuit, qpu_of: Sequence[int]) -> dict[str, list[int]]:
    """Names and qubits: the circuit's own if they give every qubit its QPU, or else `qpuN`."""
    own = {r.name: [circuit.find_bit(qubit).index for qubit in r] for r in circuit.qregs if len(r)}
    is_cover = sorted(q for qubits in own.values() for q in qubits) == list(range(len(qpu_of)))
    if is_cover and all(_names(name, {qpu_of[q] for q in own[name]}) for name in own):
        return own
    found: dict[str, list[int]] = {f"qpu{qpu}": [] for qpu in sorted(set(qpu_of))}
    for qubit, qpu in enumerate(qpu_of):
        found[f"qpu{qpu}"].append(qubit)
    return found


def chip_numbers(circuit: QuantumCircuit, qpu_of: Sequence[int]) -> list[int]:
    """Each qubit's number on its chip: a QPU's qubits count from 0, in the order of its file."""
    numbers, counts = [0] * len(qpu_of), Counter[int]()
    for qubit in chain(*registers_in_file(circuit, qpu_of).values()):
        numbers[qubit] = counts[qpu_of[qubit]]
        counts[qpu_of[qubit]] += 1
    return numbers


def qubit_names(registers: dict[str, list[int]]) -> dict[int, str]:
    return {q: f"{name}[{i}]" for name, qubits in registers.items() for i, q in enumerate(qubits)}


def _names(register: str, qpus: set[int]) -> bool:
    match = _REGISTER.fullmatch(register)
    is_valid = register.isascii() and register.isidentifier()
    return match is not None and is_valid and qpus == {int(match[1])}
