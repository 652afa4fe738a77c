"""U and CP gates as Cliffords and rotations about Z, and back."""

import math
import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.operations import Operations, U
from partitioner.compiled import Array
from partitioner.rewriting.pauli.strings import CZ, TURN, ZZ, H

QUARTER = math.pi / 2
ROUNDING = 3e-14  # an angle this near a Clifford's, in a gate of size 1, is that Clifford's
_LARGEST_ANGLE = 100.0  # beyond which taking off quarter turns would lose digits
_FUNCTION = re.compile(r"\w\(|\*\*")


class Gates(NamedTuple):
    """One entry of each array for each gate.

    H is the Hadamard gate. TURN is Rz(quarters · π/2 + angle), ZZ is Rzz(angle), and CZ is the
    usual gate times exp(−iπ/4). Where `symbol` is not −1, `angle` is the factor of an expression.
    `row` is the operation that the gate comes from, and `b` is −1 for a gate on one qubit.
    """

    kind: Array
    a: Array
    b: Array
    quarters: Array
    angle: Array
    symbol: Array
    row: Array

    def take(self, chosen: Array | slice) -> "Gates":
        return Gates(*(column[chosen] for column in self))


class Phase(NamedTuple):
    """A global phase: `number`, plus `factor` times the expression of each `symbol`."""

    number: float
    symbol: Array
    factor: Array


NO_PHASE = Phase(0.0, np.zeros(0, int), np.zeros(0))


def rewritable(ops: Operations) -> Array:
    """(operations,) whether each is a gate that a rewrite may take apart. The others are fences.

    Functions of unbound parameters are fences because no sample of values proves them equal.
    """
    gate = ((ops.kind == U) | ops.is_cp) & (ops.condition < 0)
    gate &= ~(np.abs(ops.angles) > _LARGEST_ANGLE).any(axis=1)
    for row, angles in ops.symbols.items():
        gate[row] &= not any(_FUNCTION.search(str(angle)) for angle in angles)
    return gate


def expression_of(ops: Operations, symbol: int) -> Any:
    return ops.symbols[symbol // 3][symbol % 3]


def is_cz(ops: Operations) -> Array:
    return ops.is_cp & _is_half_turn(ops.angles[:, 0])


def _is_half_turn(angle: Array) -> Array:
    return np.abs(angle / math.pi % 2 - 1) < ROUNDING / math.pi


def gates_of(ops: Operations, rows: Array, nearest: bool = False) -> Gates:
    """The gates of some rewritable operations, in the order of `rows`.

    But for `phase_of`, U is Rz(φ + π/2) H Rz(θ) H Rz(λ − π/2), and CP(t) is Rz(t/2) on each qubit
    and Rzz(−t/2). `nearest` is as for `split_angles`.
    """
    angles, (a, b) = ops.angles[rows], ops.qubits[rows].T
    symbolic, cp = np.isnan(angles), ops.kind[rows] != U
    cz = cp & _is_half_turn(angles[:, 0])
    quarters, rest = split_angles(angles, nearest)
    symbol = np.where(symbolic, 3 * rows[:, None] + np.arange(3), -1)
    tilted = ~cp & ((quarters[:, 0] != 0) | (rest[:, 0] != 0))

    def table(fill: Any, dtype: type) -> Array:
        return np.tile(np.array(fill, dtype), (len(rows), 1))

    out = Gates(
        kind=table([TURN, H, TURN, H, TURN], np.int8),
        a=np.repeat(a[:, None], 5, axis=1).astype(np.int32),
        b=table([-1] * 5, np.int32),
        quarters=table([0] * 5, np.int8),
        angle=table([0] * 5, np.float64),
        symbol=table([-1] * 5, np.int32),
        row=np.repeat(rows[:, None], 5, axis=1).astype(np.int32),
    )
    quarters += np.outer(tilted, [0, 1, -1])
    for slot, column in ((0, 2), (2, 0), (4, 1)):
        out.quarters[:, slot] = np.where(cp, 0, quarters[:, column] % 8)
        out.angle[:, slot], out.symbol[:, slot] = rest[:, column], symbol[:, column]
    half = np.where(symbolic[:, 0], 0.5, np.where(cz, 0, angles[:, 0] / 2))
    out.angle[cp, ::2], out.symbol[cp, ::2] = np.outer(half[cp], [1, -1, 1]), symbol[cp, :1]
    out.kind[cp, 2], out.b[cp, 2], out.a[cp, 4] = np.where(cz[cp], CZ, ZZ), b[cp], b[cp]
    used = (out.quarters != 0) | (out.angle != 0) | (out.kind == CZ)
    used[:, 1::2] = tilted[:, None]
    return out.take(used)


def split_angles(angles: Array, nearest: bool = False) -> tuple[Array, Array]:
    """θ, φ and λ as quarter turns and a rest. The rest of a symbolic angle is its factor, 1.

    With `nearest`, each rest is as small as can be, whether or not the Clifford is then real.
    """
    symbolic = np.isnan(angles)
    angles = np.where(symbolic, 0.0, angles)
    noise = ROUNDING * np.minimum(1, np.abs(angles).max(axis=1, initial=0))
    theta, numeric = angles[:, 0], ~symbolic.any(axis=1)
    for column, other in ((1, 2), (2, 1)):
        # Where θ is near a multiple of π, only the sum or the difference of φ and λ is sharp.
        off = angles[:, column] - np.round(angles[:, column] / QUARTER) * QUARTER
        blurred = numeric & (np.abs(off * np.sin(theta)) <= noise)
        if column == 2:
            joined = angles[:, 1] + off * np.sign(np.cos(theta))
            was = angles[:, 1] - np.round(angles[:, 1] / QUARTER) * QUARTER
            blurred &= (np.abs(was) > noise) | (np.abs(joined - angles[:, 1]) <= noise)
        angles[:, column] -= off * blurred
        angles[:, other] += off * blurred * np.sign(np.cos(theta))
    quarters = np.round(angles / QUARTER).astype(np.int64)
    rest = angles - quarters * QUARTER
    rest[np.abs(rest) <= noise[:, None]] = 0
    shift = 0 if nearest else _keeping_real(quarters, rest)
    return quarters + shift, np.where(symbolic, 1.0, rest - shift * QUARTER)


def _keeping_real(quarters: Array, rest: Array) -> Array:
    """(gates, 3) quarter turns to move out of the rotations, so that the Clifford keeps Y as ±Y.

    H T H is an eighth of a turn about X, or a quarter less an eighth. Taken the second way, it
    would leave a Clifford in the frame that the circuit never undoes.
    """
    best, least = np.zeros_like(quarters), np.full(len(rest), np.inf)
    for moved in np.ndindex(2, 2, 2):
        shift = np.array(moved) * np.sign(rest).astype(np.int64)
        theta, phi, lam = ((quarters + shift) & 1).T
        real = np.where(theta, (phi | lam) == 0, phi == lam)
        cost = 10 * ~real + np.abs(rest - shift * QUARTER).sum(axis=1)
        best[cost < least], least = shift[cost < least], np.minimum(cost, least)
    return best


def with_czs_as_rotations(gates: Gates, chosen: Array) -> Gates:
    """CZ is a quarter turn on each qubit, and Rzz(−π/2)."""
    copies = np.where(chosen, 3, 1)
    out = gates.take(np.repeat(np.arange(len(chosen)), copies))
    first = (np.cumsum(copies) - 3)[chosen]
    out.kind[first], out.angle[first] = ZZ, -QUARTER
    out.a[first + 2] = out.b[first]
    for turn in (first + 1, first + 2):
        out.kind[turn], out.b[turn], out.quarters[turn] = TURN, -1, 1
    return out


def phase_of(ops: Operations, rows: Array) -> Phase:
    """The phase by which some operations differ from their `gates_of`."""
    factor = np.where(ops.kind[rows, None] != U, [0.25, 0, 0], [0, 0.5, 0.5])
    angles = ops.angles[rows]
    angles[(ops.kind[rows] != U) & _is_half_turn(angles[:, 0]), 0] = math.pi
    row, column = np.nonzero(np.isnan(angles))
    number = math.fsum(np.nansum(factor * angles, axis=1).tolist())
    return Phase(number, 3 * rows[row] + column, factor[row, column])


def operations_of(gates: Gates, source: Operations) -> tuple[Operations, Array, Phase]:
    """The gates as operations, the gate that each comes from, and the phase that they lack.

    The symbols are those of `source`.
    """
    gate = np.repeat(np.arange(len(gates.kind)), np.where(gates.kind == ZZ, 3, 1))
    kind, a, b, quarters, angle, symbol, _ = gates.take(gate)
    (first,) = np.nonzero((kind == ZZ) & (np.diff(gate, prepend=-1) > 0))
    kind[first + 1] = kind[first + 2] = TURN
    a[first + 2] = b[first]
    b[kind == TURN] = -1
    angle[first] *= -2
    symbolic, pair = symbol >= 0, b >= 0
    value = np.select([kind == TURN, kind == ZZ], [quarters * QUARTER + angle, angle], math.pi)
    value[symbolic] = np.nan
    angles = np.column_stack([np.where(pair, value, QUARTER * (kind == H)), 0 * a, value])
    angles[pair, 2] = 0
    symbols = {}
    for row in np.flatnonzero(symbolic).tolist():
        expression = expression_of(source, symbol[row])
        scaled = expression if angle[row] == 1 else float(angle[row]) * expression
        symbols[row] = (scaled, 0.0, 0.0) if pair[row] else (0.0, 0.0, scaled)
    ops = replace(Operations.of_gates(np.column_stack([a, b]), angles), symbols=symbols)
    share = np.select([kind == TURN, kind == CZ], [-0.5, -0.25], 0.0)
    share[first], share[first + 1], share[first + 2] = 0.25, 0, 0
    number = math.fsum((share * value)[~symbolic].tolist())
    return ops, gate, Phase(number, symbol[symbolic], (share * angle)[symbolic])
