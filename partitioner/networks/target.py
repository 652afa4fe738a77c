"""What a Qiskit `Target` says of a chip: its couplers, its figures and its native gates."""

import math
import warnings
from collections import defaultdict
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, Parameter
from qiskit.transpiler import Target
from scipy.sparse import csgraph

from partitioner.errors import InputError, InputWarning
from partitioner.networks.basis import (
    ENTANGLING_GATES,
    ONE_QUBIT_GATES,
    TWO_QUBIT_GATES,
    GateQubits,
)
from partitioner.networks.checks import adjacency
from partitioner.networks.chip import Chip, QubitFigures, chip_size
from partitioner.networks.links import LinkFigures
from partitioner.networks.shapes import Link


class _Entry(NamedTuple):
    """An instruction on certain qubits. It `is_native` if a translation can write it."""

    name: str
    qubits: tuple[int, ...]
    seconds: float | None
    error: float | None
    is_native: bool
    has_angles: bool

    @property
    def works(self) -> bool:
        return self.error is None or self.error < 1


def chip_from_target(target: Target, name: str) -> Chip:
    """Without the couplers and the qubits that do not work. `name` is how a message calls it."""
    if not target.num_qubits:
        raise InputError(f"{name} does not say how many qubits it has.")
    qubits = chip_size(target.num_qubits)
    on: dict[tuple[int, ...], list[_Entry]] = defaultdict(list)
    for gate in target.operation_names:
        for entry in _entries(target, gate):
            on[tuple(sorted(entry.qubits))].append(entry)
    singles = [on[qubit,] for qubit in range(qubits)]
    working = _working_qubits(singles, "measure" in target)
    chosen = {(p[0], p[1]): _chosen(on[p]) for p in on if len(p) == 2 and working.issuperset(p)}
    alive = _largest_component([pair for pair in chosen if chosen[pair]], working, qubits)
    if len(alive) < min(qubits, 2):
        raise InputError(f"{name} has no two working qubits with a working gate between them.")
    couplers = tuple(sorted(pair for pair in chosen if chosen[pair] and pair[0] in alive))
    if dead := tuple(sorted(set(range(qubits)) - alive)):
        shown = ", ".join(map(str, dead[:8])) + ", …" * (len(dead) > 8)
        cause = f"{name} has qubits that do not work or are cut off, and are not used: {shown}."
        warnings.warn(cause, InputWarning, stacklevel=2)
    entries = [e for qubit in alive for e in singles[qubit]]
    entries += [e for pair in couplers for e in chosen[pair]]
    basis, gate_qubits = _native_gates(entries, len(alive), len(couplers))
    by_coupler = (LinkFigures(p, chosen[p][0].seconds, chosen[p][0].error) for p in couplers)
    properties = [*(target.qubit_properties or ()), *[None] * qubits]
    by_qubit = tuple(
        _qubit_figures(singles[qubit], properties[qubit]) if qubit in alive else QubitFigures()
        for qubit in range(qubits)
    )
    return Chip(
        qubits,
        couplers,
        tuple(own for own in by_coupler if own != LinkFigures(own.between)),
        by_qubit if set(by_qubit) != {QubitFigures()} else (),
        basis=basis,
        gate_qubits=gate_qubits,
        dead=dead,
    )


def _entries(target: Target, name: str) -> list[_Entry]:
    """A gate that the target does not tie to any qubits runs on all."""
    operation = target.operation_from_name(name)
    is_gate = isinstance(operation, Gate) and operation.num_qubits in (1, 2) and name != "id"
    if not is_gate and name not in ("measure", "reset"):
        return []
    by_qubits = target[name]
    if None in by_qubits:
        everywhere = permutations(range(target.num_qubits), operation.num_qubits)
        by_qubits = dict.fromkeys(everywhere, by_qubits[None])
    kind = is_gate and _is_native(target, name, operation), bool(operation.params)
    return [
        _Entry(name, tuple(qubits), _figure(own, "duration"), _figure(own, "error"), *kind)
        for qubits, own in by_qubits.items()
    ]


def _is_native(target: Target, name: str, gate: Gate) -> bool:
    """Whether it is one of Qiskit's gates, under its own name, and takes any angles."""
    is_standard = CircuitInstruction(gate).is_standard_gate() and gate.name == name
    has_bounds = getattr(target, "gate_has_angle_bounds", None)  # from Qiskit 2.2 on
    is_free = all(isinstance(angle, Parameter) for angle in gate.params)
    is_free = is_free and not (has_bounds and has_bounds(name))
    return is_standard and is_free and name in (*ONE_QUBIT_GATES, *TWO_QUBIT_GATES)


def _figure(properties: Any, key: str) -> float | None:
    value = getattr(properties, key, None)
    return float(value) if value is not None and 0 <= value < math.inf else None


def _working_qubits(singles: list[list[_Entry]], can_measure: bool) -> set[int]:
    return {
        qubit
        for qubit, own in enumerate(singles)
        if all(e.works for e in own) and (not can_measure or "measure" in [e.name for e in own])
    }


def _chosen(entries: list[_Entry]) -> list[_Entry]:
    """Of one coupler: its best gate, and any others that can shorten a translation.

    The first entry has the coupler's figures. Other gates without an angle are left out, so that a
    translation uses the gate whose figures these are.
    """

    def rank(entry: _Entry) -> tuple[Any, ...]:
        figures = (math.inf if x is None else x for x in (entry.error, entry.seconds))
        return not entry.is_native, entry.has_angles, *figures, order.get(entry.name, 0)

    order = {name: i for i, name in enumerate(ENTANGLING_GATES)}
    working = sorted((e for e in entries if e.works), key=rank)
    if not (best := next((e for e in working if e.name != "swap"), None)):
        return []
    return [best, *(e for e in working if e.name in (best.name, "swap") or e.has_angles)]


def _largest_component(couplers: list[Link], working: set[int], qubits: int) -> set[int]:
    _, part_of = csgraph.connected_components(adjacency(couplers, qubits), directed=False)
    largest = np.bincount(part_of[sorted(working)], minlength=1).argmax()
    return {qubit for qubit in working if part_of[qubit] == largest}


def _native_gates(
    entries: list[_Entry], qubits: int, couplers: int
) -> tuple[tuple[str, ...], tuple[GateQubits, ...]]:
    on = defaultdict(set)
    for entry in entries:
        if entry.is_native:
            on[entry.name].add(entry.qubits)
    basis = tuple(sorted(on))
    return basis, tuple(
        GateQubits(name, tuple(sorted(on[name])))
        for name in basis
        if len(on[name]) < (qubits if name in ONE_QUBIT_GATES else 2 * couplers)
    )


def _qubit_figures(entries: list[_Entry], properties: Any) -> QubitFigures:
    """A one-qubit gate counts as the slowest and the worst that it has, as `rz` is often free."""

    def worst(kind: str) -> list[float | None]:
        own = [e for e in entries if (e.name if e.name in ("measure", "reset") else "gate") == kind]
        columns = [e.seconds for e in own], [e.error for e in own]
        return [max((x for x in column if x is not None), default=None) for column in columns]

    figures = *worst("gate"), *worst("measure"), worst("reset")[0]
    return QubitFigures._make([*figures, _figure(properties, "t2") or None])
