"""A miter, as in equivalence checking: one circuit, then another backwards, must do nothing.

What is not a unitary gate is a *fence*, which only its twin in the other circuit can cancel. Twins
have the same kind, angles and condition, and come after the same writes of their classical bits.
So for any outcomes of the measurements, both circuits apply the same operator.

A parity, and a controlled gate on three qubits, go on the miter as U and CP gates. Any other wide
gate is a chain of fences between its qubits, and then one on each. Those hide all earlier fences,
so the fences of a chain can only meet twins from one and the same gate.
"""

import math
import random
from collections import Counter
from functools import lru_cache
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from partitioner.checking.parameters import NO_VALUE, is_rational, scales_of
from partitioner.circuit.layered import LayeredCircuit, parameters_of
from partitioner.circuit.operations import BARRIER, MEASURE, PARITY, PHASE, U
from partitioner.compiled import Array
from partitioner.errors import VerificationError

NEGLIGIBLE = 1e-12  # an angle that counts as the rounding of the arithmetic
# What a proof may neglect, as bounds on the operator norm. Rounding gathers on a wire.
MOST_AT_ONCE, MOST_ON_A_WIRE, MOST_IN_ALL = 1e-11, 1e-10, 1e-8
_LARGE_ANGLE = 1e3

_Row = tuple[int, int, float, float, float, int]  # qubits, angles and fence


class Miter(NamedTuple):
    """One row for each operation, but several for a barrier or a wide gate.

    Attributes:
        qubits: (rows, 2) padded with −1, under the names that they have where the circuits meet.
        angles: (rows, 3) of the U or CP to apply, so inverted in the second circuit.
        fence: (rows,) a number that twins share, or −1 for a gate.
        diagonal: (rows,) whether a fence involves its qubits' Z alone.
        middle: The first row of the second circuit.
        outcome: (qubits,) the name under which each input qubit must come out.
    """

    qubits: Array
    angles: Array
    fence: Array
    diagonal: Array
    middle: int
    outcome: Array


def scales_for(first: LayeredCircuit, second: LayeredCircuit) -> list[float]:
    """The sizes of the parameters at which to compare."""
    tables = (circuit.operations.symbols.values() for circuit in (first, second))
    texts = {str(a) for row in chain(*tables) for a in row if hasattr(a, "parameters")}
    return scales_of(texts)


def miter_of(first: LayeredCircuit, second: LayeredCircuit, scale: float = 1.0) -> Miter:
    if foreign := set(parameters_of(second)) - set(parameters_of(first)):
        name = min(parameter.name for parameter in foreign)
        raise VerificationError(f"its parameter {name} is not the input's own Parameter object")
    if (first.qubits, first.clbits) != (second.qubits, second.clbits):
        raise VerificationError("they have different numbers of qubits or of classical bits")
    if first.registers != second.registers:
        raise VerificationError("they have different classical registers")
    for circuit in (first, second):
        if sorted(circuit.output_qubit.tolist()) != list(range(circuit.qubits)):
            raise VerificationError("an output_qubit is no permutation of the qubits")
    twins: dict[Any, int] = {}
    qubits, angles, fence, diagonal = _rows(first, twins, scale)
    back = [column[::-1] for column in _rows(second, twins, scale)]
    name = np.append(first.output_qubit[np.argsort(second.output_qubit)], -1)
    inverse = -np.where(back[0][:, 1:] < 0, back[1][:, [0, 2, 1]], back[1])
    return Miter(
        qubits=np.concatenate([qubits, name[back[0]]]).astype(np.int64),
        angles=np.ascontiguousarray(np.concatenate([angles, inverse])),
        fence=np.append(fence, back[2]),
        diagonal=np.append(diagonal, back[3]),
        middle=len(fence),
        outcome=name[:-1].astype(np.int64),
    )


def _rows(
    circuit: LayeredCircuit, twins: dict[Any, int], scale: float
) -> tuple[Array, Array, Array, Array]:
    ops = circuit.operations
    angles, fence = ops.angles.astype(float), np.full(len(ops), -1)
    for row, expressions in ops.symbols.items():
        angles[row] = [_generic_value(angle, scale) for angle in expressions]
    has_matrix = np.isin(ops.kind, (U, PARITY)) | (ops.kind == PHASE) & (ops.width <= 3)
    is_gate = has_matrix & (ops.condition < 0) & np.isfinite(angles).all(axis=1)
    large = is_gate[:, None] & (np.abs(angles) > _LARGE_ANGLE)
    # `exp` reduces a large angle exactly, and `%` does not.
    angles[large] = 2 * np.angle(np.exp(0.5j * angles[large]))
    writes: Counter[int] = Counter()
    for row in np.flatnonzero(~is_gate).tolist():
        tests = ops.conditions[ops.condition[row]] if ops.condition[row] >= 0 else ()
        written = [int(ops.clbit[row])] if ops.kind[row] == MEASURE else []
        bits = [*written, *(bit for test in tests for bit in test.clbits)]
        exact = tuple((str(a), a) for a in ops.symbols.get(row) or ops.angles[row].tolist())
        key = (int(ops.kind[row]), exact, tests, tuple((bit, writes[bit]) for bit in bits))
        fence[row] = twins.setdefault(key, len(twins))
        writes.update(written)
    angles[~is_gate] = 0
    parts: dict[int, list[_Row]] = {}
    is_spread = ops.is_wide | (ops.kind == BARRIER)
    for row in np.flatnonzero(is_spread).tolist():
        on = ops.qubits_of(row)
        if ops.kind[row] == BARRIER:
            parts[row] = [(qubit, -1, 0, 0, 0, fence[row]) for qubit in on]
        elif len(set(on)) < max(3, len(on)) or min(on) < 0:
            raise VerificationError("a wide gate is not on three different qubits or more")
        elif is_gate[row]:
            parts[row] = _spelt_out(ops.kind[row], on, *angles[row, :2].tolist())
        else:
            legs = enumerate([*pairwise(on), *((qubit, -1) for qubit in on)])
            parts[row] = [
                (a, b, 0, 0, 0, twins.setdefault((fence[row], len(on), leg), len(twins)))
                for leg, (a, b) in legs
            ]
    copies = np.ones(len(ops), int)
    copies[list(parts)] = list(map(len, parts.values()))
    rows = np.repeat(np.arange(len(ops)), copies)
    kind, qubits, angles, fence = ops.kind[rows], ops.qubits[rows], angles[rows], fence[rows]
    table, spread = np.array([*chain(*parts.values())]).reshape(-1, 6), is_spread[rows]
    qubits[spread], angles[spread], fence[spread] = table[:, :2], table[:, 2:5], table[:, 5]
    pair = ops.is_cp[rows] | spread & (qubits[:, 1] >= 0)
    used = np.append(qubits[:, 0], qubits[pair, 1])
    if ((used < 0) | (used >= circuit.qubits)).any() or (qubits[~pair, 1] != -1).any():
        raise VerificationError("an operation is on a qubit that is not there")
    if (qubits[:, 0] == qubits[:, 1]).any():
        raise VerificationError("a gate has one qubit twice")
    return qubits, angles, fence, pair | (kind == MEASURE)


def _spelt_out(kind: int, on: tuple[int, ...], angle: float, on_controls: float) -> list[_Row]:
    """With ⊕ for a parity, 2ab is a + b − (a ⊕ b)."""

    def cp(a: int, b: int, phase: float) -> _Row:
        return a, b, phase, 0, 0, -1

    def added(controls: tuple[int, ...], target: int) -> list[_Row]:
        hadamard = (target, -1, math.pi / 2, 0, math.pi, -1)
        return [hadamard, *(cp(control, target, math.pi) for control in controls), hadamard]

    if kind == PARITY:
        ladder = added(on[:-1], on[-1])
        return [*ladder, (on[-1], -1, 0, 0, angle, -1), *ladder[::-1]]
    a, b, c = on
    phases = [cp(a, b, on_controls), cp(a, c, angle / 2), cp(b, c, angle / 2)]
    return [*phases, *added((a,), b), cp(b, c, -angle / 2), *added((a,), b)]


@lru_cache(maxsize=4096)
def _sample(name: str) -> float:
    return random.Random(ascii(name)).uniform(0.8, 1.25)


def _generic_value(angle: Any, scale: float) -> float:
    """Circuits with rational angles that are equal at a random point are equal everywhere.

    That does not hold for `abs` or a root, so any function gives NaN, which makes a fence.
    """
    if not hasattr(angle, "parameters"):
        return float(angle)
    if not is_rational(str(angle)):
        return np.nan
    values = {p: scale * _sample(p.name) for p in angle.parameters}
    try:
        return math.fmod(float(angle.bind(values)), 8 * math.pi)  # which halving keeps exact
    except (*NO_VALUE, ValueError):
        return np.nan
