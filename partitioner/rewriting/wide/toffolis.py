"""Finding Toffolis, and other gates with two controls, among U and CP gates.

A *window* is a run of CP gates on three qubits, with the U gates between them. It is such a gate if
its matrix is diagonal between the right bases. Each qubit's basis is the one Pauli axis that the
window leaves on that qubit, so no particular spelling is assumed.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import PHASE, Operations, U
from partitioner.compiled import Array
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.gates import is_cz
from partitioner.rewriting.matrices import PAULIS, basis_of, dagger, euler_angles, u_matrices
from partitioner.rewriting.wide.widening import Widened, Wires, wires_through, with_widened

_SHORTEST, _LONGEST = 4, 8  # CP gates
_CHUNK = 20_000  # windows at a time
_ACCURACY = 1e-13
_SMALLEST = 0.05  # a smaller angle blurs the axes
_BITS = np.array(list(product((0, 1), repeat=3)))  # of each basis state
_STATE = np.array([4, 2, 1])  # in which only that qubit is 1


class _Windows(NamedTuple):
    """The longest from each start. After its end, a window is padded with −1.

    Attributes:
        qubits: (windows, 3) the last one joins late.
        gates, idle: (windows, _LONGEST) each CP gate, and which of the three it leaves out.
        singles: (windows, _LONGEST, 3) the U gate before it on each qubit, within the window.
    """

    qubits: Array
    gates: Array
    idle: Array
    singles: Array

    def take(self, chosen: Array) -> "_Windows":
        return _Windows(*(column[chosen] for column in self))


class _Forms(NamedTuple):
    """What each window is: the first `length` gates are a wide gate between single-qubit gates.

    Attributes:
        length, target, phase: (windows,) the length is 0 if there is none.
        angles: (windows, 2) of the wide gate.
        bases: (windows, 2, 3, 3) the Euler angles before and after, for each qubit.
    """

    length: Array
    target: Array
    phase: Array
    angles: Array
    bases: Array


def with_toffolis(circuit: LayeredCircuit) -> Draft | None:
    """Pure controlled phases are taken first, as a rotation may be only a part of one."""
    found = [*_candidates(circuit.operations, wires_through(circuit))]
    found.sort(key=lambda gate: (gate.angles[1] != 0, gate.replaces[0]))
    return with_widened(circuit, found)


def _candidates(ops: Operations, wires: Wires) -> Iterator[Widened]:
    (pairs,), czs = np.nonzero(wires.plain[:-1] & ops.is_cp), np.append(is_cz(ops), False)
    for first, via in product(range(0, len(pairs), _CHUNK), range(2)):
        windows = _grown(ops, wires, pairs[first : first + _CHUNK], via)
        windows = windows.take(_are_whole(windows).any(axis=1) & (czs[windows.gates].sum(1) > 1))
        if not len(windows.gates):
            continue
        forms = _forms_of(ops, windows)
        for i in np.flatnonzero(forms.length).tolist():
            length, order = forms.length[i], np.roll(range(3), 2 - forms.target[i])
            gates, singles = windows.gates[i, :length], windows.singles[i, :length]
            qubits = windows.qubits[i, order].tolist()
            before, after = (list(zip(qubits, at[order], strict=True)) for at in forms.bases[i])
            row = gates[np.argmax(windows.idle[i] != 2)]
            replaces = [*gates.tolist(), *singles[singles >= 0].tolist()]
            angles = tuple(forms.angles[i].tolist())
            yield Widened(row, replaces, PHASE, qubits, angles, before, after, forms.phase[i])


def _grown(ops: Operations, wires: Wires, starts: Array, via: int) -> _Windows:
    """The third qubit is the next that the operand `via` meets."""
    count, operands = len(starts), np.vstack([ops.qubits, [-1, -1]])
    kind, each = np.append(ops.kind, -1), np.arange(count)
    qubits = np.column_stack([ops.qubits[starts], np.full(count, -2)])
    head, single = np.column_stack([starts, starts, np.full(count, -1)]), np.full((count, 3), -1)
    gates, idle = np.full((2, count, _LONGEST), -1)
    singles = np.full((count, _LONGEST, 3), -1)
    for place in range(_LONGEST):
        a, b, c = head.T
        joins = (qubits[:, 2] < 0) & (a != b) & (head[:, via] >= 0)
        qubits[joins, 2] = operands[head[joins, via]].sum(axis=1) - qubits[joins, via]
        c[joins] = head[joins, via]
        ready = np.column_stack([(b == c) & (b >= 0), (a == c) & (a >= 0), (a == b) & (a >= 0)])
        goes = ready.any(axis=1) & (qubits[:, :2] != qubits[:, 2:]).all(axis=1)
        idle[goes, place] = ready[goes].argmax(axis=1)
        gates[goes, place] = head[each, (idle[:, place] + 1) % 3][goes]
        for wire in range(3):
            (on,) = np.nonzero(goes & (idle[:, place] != wire))
            singles[on, place, wire], gate = single[on, wire], gates[on, place]
            after = wires.after[gate, 1 * (operands[gate, 1] == qubits[on, wire])]
            is_single = wires.plain[after] & (kind[after] == U)
            single[on, wire] = np.where(is_single, after, -1)
            after = np.where(is_single, wires.after[after, 0], after)
            head[on, wire] = np.where(wires.plain[after] & (kind[after] == PHASE), after, -1)
    return _Windows(qubits, gates, idle, singles)


def _are_whole(windows: _Windows) -> Array:
    """(windows, _LONGEST) whether the gates up to each can all run at the time of one of them.

    They can if the first two qubits are both still in the window when the third joins.
    """
    joined = np.logical_or.accumulate((windows.idle >= 0) & (windows.idle != 2), axis=1)
    whole = (windows.gates >= 0) & (np.arange(_LONGEST) >= _SHORTEST - 1)
    for wire in range(2):
        whole &= np.logical_or.accumulate(joined & (windows.idle != wire), axis=1)
    return whole


def _forms_of(ops: Operations, windows: _Windows) -> _Forms:
    """The shortest controlled phase that each begins with, or else the shortest rotation."""
    angles = np.vstack([ops.angles, np.zeros(3)])
    singles, phases = angles[windows.singles], angles[windows.gates, 0]
    table = np.column_stack([windows.idle, phases, singles.reshape(len(phases), -1)])
    keys = table.view(f"V{table.itemsize * table.shape[1]}")[:, 0]
    _, first, same = np.unique(keys, return_index=True, return_inverse=True)
    idle, whole, count = windows.idle[first], _are_whole(windows)[first], len(first)
    numbers = (np.zeros((count, *shape)) for shape in ((), (2,), (2, 3, 3)))
    best = _Forms(*np.zeros((2, count), int), *numbers)
    matrix = np.tile(np.eye(8, dtype=complex), (count, 1, 1))
    for place in range(_LONGEST):
        both_one = (_BITS.sum(axis=1)[:, None] - _BITS == 2).T[idle[:, place]]
        matrix = _on_three(u_matrices(singles[first, place])) @ matrix
        matrix *= np.exp(1j * phases[first, place, None] * both_one)[:, :, None]
        (tried,) = np.nonzero(whole[:, place] & ((best.length == 0) | (best.angles[:, 1] != 0)))
        if len(tried):
            new = _as_wide_gates(matrix[tried], place + 1)
            wins = (new.length > 0) & ((best.length[tried] == 0) | (new.angles[:, 1] == 0))
            for column, values in zip(best, new, strict=True):
                column[tried[wins]] = values[wins]
    return _Forms(*(column[same] for column in best))


def _on_three(gates: Array) -> Array:
    """The Kronecker products of the (…, 3, 2, 2) gates."""
    a, b, c = np.moveaxis(gates, -3, 0)
    return np.einsum("...ad,...be,...cf->...abcdef", a, b, c).reshape(*a.shape[:-2], 8, 8)


def _as_wide_gates(matrix: Array, length: int) -> _Forms:
    each = np.arange(len(matrix))
    paulis = _on_three(np.where(np.eye(3)[:, None, :, None, None], PAULIS[:, None], np.eye(2)))
    moved = matrix[:, None, None] @ paulis @ dagger(matrix)[:, None, None]
    overlaps = moved.reshape(-1, 3, 3, 64) @ paulis.conj().reshape(3, 3, 64).swapaxes(1, 2)
    before, _, after = np.linalg.svd(overlaps.real)
    axes = np.stack([before[..., 0], after[..., 0, :]], axis=1)

    # Turning an axis round changes the phases of pairs. At most one pair may be left with any.
    pairs = _phases(_diagonal(matrix, basis_of(axes))[:, np.arange(8)[:, None] ^ np.arange(8)])[1]
    flips = _BITS[np.count_nonzero(np.abs(pairs) > _ACCURACY, axis=2).argmin(axis=1)]
    bases = basis_of(axes * (1 - 2 * flips)[:, None, :, None])
    own, pairs, angle = _phases(_diagonal(matrix, bases))
    target = np.abs(pairs).argmax(axis=1)
    angles = np.column_stack([angle, pairs[each, target]])
    eighths = np.round(angles / (np.pi / 4)) * (np.pi / 4)
    angles = np.where(np.abs(angles - eighths) < _ACCURACY / 10, eighths, angles)
    bases[:, 0] = dagger(bases[:, 0])
    bases[:, 1, :, :, 1] *= np.exp(1j * own)[:, :, None]

    euler = euler_angles(bases)
    into, out_of = np.moveaxis(_on_three(u_matrices(euler)), 1, 0)
    diagonal = np.ones((len(matrix), 8), complex)
    diagonal[each, 7 - _STATE[target]] = np.exp(1j * angles[:, 1])
    diagonal[:, 7] = np.exp(1j * angles.sum(axis=1))
    spelt = out_of * diagonal[:, None] @ into
    phase = np.angle(np.einsum("wij,wij->w", spelt.conj(), matrix))
    error = np.abs(spelt * np.exp(1j * phase)[:, None, None] - matrix).max(axis=(1, 2))
    is_right = (error <= _ACCURACY) & (np.abs(angle) > _SMALLEST)
    return _Forms(length * is_right, target, phase, angles, euler)


def _diagonal(matrix: Array, bases: Array) -> Array:
    before, after = np.moveaxis(_on_three(bases), 1, 0)
    return np.einsum("wii->wi", dagger(after) @ matrix @ before)


def _phases(diagonal: Array) -> tuple[Array, Array, Array]:
    """What each qubit adds to the phase, what the other two add together, and what all three do."""
    relative = np.angle(diagonal * diagonal[..., :1].conj())
    own = relative[..., _STATE]
    pairs = relative[..., 7 - _STATE] - own.sum(axis=-1, keepdims=True) + own
    three = relative[..., 7] - own.sum(axis=-1) - pairs.sum(axis=-1)
    return own, np.angle(np.exp(1j * pairs)), np.angle(np.exp(1j * three))
