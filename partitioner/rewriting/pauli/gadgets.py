"""Finding Pauli gadgets (Cowtan et al., 2020), and other sets of gates whose Cliffords undo one
another, like the CX gates of a Toffoli.

A qubit's X and Z, traced back through all earlier Cliffords, span a plane of Paulis. Gates on one
qubit keep that plane, and a CZ changes it. Where a qubit returns to a plane that it has had, the
gates in between belong together. A Pauli is known here by a random linear hash.
"""

import heapq
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import Operations
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.gates import QUARTER, Gates, gates_of, rewritable
from partitioner.rewriting.pauli.strings import CZ, TURN, H
from partitioner.rewriting.precedence import components, neighbours_in, pieces_of

_MEMORY = 128  # the planes that a qubit remembers


class Gadgets(NamedTuple):
    """A circuit's operations in an order that keeps each gadget together.

    Attributes:
        rows: (operations,) the circuit's rows in that order, and `position` its inverse.
        gadget, piece: (operations,) in the same order, the numbers of each.
        wide: (operations,) likewise, whether its gadget has more than two qubits.
        gates: The gates of all rewritable operations, in that order.
        first_gate: (operations + 1,) where each operation's gates begin.
        bare: (gates,) whether each is a CZ that is a gadget by itself.
    """

    rows: Array
    position: Array
    gadget: Array
    piece: Array
    wide: Array
    gates: Gates
    first_gate: Array
    bare: Array

    def gates_in(self, start: int, end: int) -> tuple[Gates, Array]:
        """The gates of a stretch of operations, and their part of `bare`."""
        chosen = slice(self.first_gate[start], self.first_gate[end])
        return self.gates.take(chosen), self.bare[chosen]


class _Wires(NamedTuple):
    """What each qubit has been through.

    Attributes:
        hashes: (qubits, 2) those of its X and Z.
        planes, since: (qubits, _MEMORY) a ring of planes, and the CZ that left each.
        depth: (qubits,) the planes in that ring, counting those that it has forgotten.
        turns: (qubits, 2, 2) the gate and the axis of its last two rotations since a CZ.
    """

    hashes: Array
    planes: Array
    since: Array
    depth: Array
    turns: Array


class _Traced(NamedTuple):
    """`opened` is as for `_trace`, and `changed` counts the qubits that end in another plane."""

    gates: Gates
    opened: Array
    changed: int


def gadgets_of(circuit: LayeredCircuit, rng: np.random.Generator) -> Gadgets:
    ops, qubits = circuit.operations, circuit.qubits
    free = rewritable(ops)
    earlier, later, wire = neighbours = neighbours_in(ops, qubits, circuit.clbits)
    level, piece, within = pieces_of(neighbours, free)
    hashes = rng.integers(1, 2**62, (qubits, 2))
    traced = _traced(ops, level, hashes, nearest=False)
    # One quarter turn wrongly taken for a part of a rotation would widen all later rotations.
    if traced.changed:
        traced = min(traced, _traced(ops, level, hashes, nearest=True), key=lambda t: t.changed)
    gates, opened, _ = traced

    # An operation is tied to the one before it on a wire if a loop that ends later began by then.
    reach = np.where(ops.qubits[later, 0] == wire, opened[later, 0], opened[later, 1])
    apart = wire * (len(ops) + 1)
    tied = np.minimum.accumulate((reach + apart)[::-1])[::-1] - apart <= earlier
    group = components(earlier[tied & within], later[tied & within], len(ops))
    gadget = components(group[earlier], group[later], len(ops), "strong")[group]
    rows = np.lexsort((_ranks(gadget, earlier, later)[gadget], piece))

    position = np.argsort(rows)
    gates = gates.take(np.argsort(position[gates.row], kind="stable"))
    first_gate = np.append(0, np.cumsum(np.bincount(position[gates.row], minlength=len(ops))))
    bare = (gates.kind == CZ) & (np.bincount(gadget)[gadget[gates.row]] == 1)
    operands = np.unique((gadget[:, None] * qubits + ops.qubits)[ops.qubits >= 0])
    wide = np.bincount(operands // qubits, minlength=len(ops))[gadget[rows]] > 2
    return Gadgets(rows, position, gadget[rows], piece[rows], wide, gates, first_gate, bare)


def _traced(ops: Operations, level: Array, hashes: Array, nearest: bool) -> _Traced:
    """With `nearest`, each angle is split at the nearest quarter turn, whatever loops that ends."""
    gates, qubits = gates_of(ops, np.flatnonzero(rewritable(ops)), nearest), len(hashes)
    wires = _Wires(
        hashes=hashes.copy(),
        planes=np.zeros((qubits, _MEMORY), np.int64),
        since=np.zeros((qubits, _MEMORY), np.int32),
        depth=np.zeros(qubits, np.int64),
        turns=np.full((qubits, 2, 2), -1),
    )
    opened = np.full((len(ops), 2), len(ops))
    _trace(gates, wires, level, opened, nearest)
    first, last = (np.sort([x, z, x ^ z], axis=0) for x, z in (hashes.T, wires.hashes.T))
    return _Traced(gates, opened, int(np.count_nonzero((first != last).any(axis=0))))


def _ranks(gadget: Array, earlier: Array, later: Array) -> Array:
    """An order in which the gadgets can run: of those that are ready, the first to have begun."""
    size = len(gadget)
    begins = np.full(size, size)
    np.minimum.at(begins, gadget, np.arange(size))
    first, second = begins[gadget[earlier]], begins[gadget[later]]
    first, second = np.divmod(np.unique((first * size + second)[first != second]), size)
    start, waits = np.searchsorted(first, np.arange(size + 1)), np.bincount(second, minlength=size)
    ready = sorted(begin for begin in begins.tolist() if begin < size and not waits[begin])
    rank, successors, waiting = np.zeros(size + 1, np.int64), second.tolist(), waits.tolist()
    for number in range(np.count_nonzero(begins < size)):
        begin = heapq.heappop(ready)
        rank[begin] = number
        for successor in successors[start[begin] : start[begin + 1]]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, successor)
    return rank[begins]


@rare_step
def _trace(gates: Gates, wires: _Wires, level: Array, opened: Array, nearest: bool) -> None:
    """Write into `opened` the row at which each loop began, for the CZ and operand that end it.

    A rotation can give up a quarter turn to the Clifford after it. Unless `nearest`, it does where
    that ends a loop.
    """
    hashes, turns = wires.hashes, wires.turns
    for g in range(len(gates.kind)):
        kind, a, b = gates.kind[g], gates.a[g], gates.b[g]
        if kind == H:
            hashes[a, 0], hashes[a, 1] = hashes[a, 1], hashes[a, 0]
        elif kind == TURN:
            hashes[a, 0] ^= hashes[a, 1] * (gates.quarters[g] & 1)
            if gates.angle[g] != 0 and gates.symbol[g] < 0:
                if turns[a, 0, 1] != hashes[a, 1]:
                    turns[a, 1, 0], turns[a, 1, 1] = turns[a, 0, 0], turns[a, 0, 1]
                turns[a, 0, 0], turns[a, 0, 1] = g, hashes[a, 1]
        elif kind == CZ:
            if not nearest:
                _choose_turns(gates, wires, a, b)
            for operand in range(2):
                qubit, other = (b, a) if operand else (a, b)
                x, z = hashes[qubit, 0], hashes[qubit, 1]
                back = _steps_back(wires, qubit, _plane(x ^ hashes[other, 1], z))
                top = (wires.depth[qubit] - back) % _MEMORY
                if back and level[wires.since[qubit, top]] == level[gates.row[g]]:
                    opened[gates.row[g], operand] = wires.since[qubit, top]
                if not back:
                    wires.planes[qubit, top], wires.since[qubit, top] = _plane(x, z), gates.row[g]
                wires.depth[qubit] += -back if back else 1
                hashes[qubit, 0] ^= hashes[other, 1]
        if b >= 0:
            turns[a, 0, 0] = turns[a, 1, 0] = turns[b, 0, 0] = turns[b, 1, 0] = -1


@step
def _choose_turns(gates: Gates, wires: _Wires, a: int, b: int) -> None:
    best, most = 0, 0
    for choice in range(4):
        xa, za, turn_a = _after_turn(wires, a, choice & 1)
        xb, zb, turn_b = _after_turn(wires, b, choice >> 1)
        if (turn_a >= 0) + 2 * (turn_b >= 0) == choice:
            ended = (_steps_back(wires, a, _plane(xa ^ zb, za)) > 0) + 0
            ended += _steps_back(wires, b, _plane(xb ^ za, zb)) > 0
            if ended > most:
                best, most = choice, ended
    for operand in range(2):
        qubit = b if operand else a
        x, z, g = _after_turn(wires, qubit, best >> operand & 1)
        if g >= 0:
            wires.hashes[qubit, 0], wires.hashes[qubit, 1] = x, z
            sign = 1 if gates.angle[g] > 0 else -1
            gates.quarters[g] += sign
            gates.angle[g] -= sign * QUARTER


@step
def _after_turn(wires: _Wires, qubit: int, wanted: int) -> tuple[int, int, int]:
    """X and Z if the last rotation that can change Z gives up a quarter turn, and its gate."""
    x, z = wires.hashes[qubit, 0], wires.hashes[qubit, 1]
    which = 1 if wires.turns[qubit, 0, 1] == z else 0
    g, axis = wires.turns[qubit, which, 0], wires.turns[qubit, which, 1]
    if not wanted or g < 0:
        return x, z, -1
    return x if x == axis else x ^ axis, z ^ axis, g


@step
def _plane(x: int, z: int) -> int:
    return min(min(x, z), x ^ z) * 31 + max(max(x, z), x ^ z)


@step
def _steps_back(wires: _Wires, qubit: int, plane: int) -> int:
    """How many planes ago the qubit had this one, or 0."""
    for back in range(1, min(wires.depth[qubit], _MEMORY) + 1):
        if wires.planes[qubit, (wires.depth[qubit] - back) % _MEMORY] == plane:
            return back
    return 0
