"""Making Cliffords again of the single-qubit gates around a transpiler's two-qubit blocks.

A Weyl decomposition fixes the gates around a controlled rotation only up to opposite rotations
about its axis. If its angle is small, it also blurs that axis, by rounding divided by the angle.
Both leave rotations that undo one another across the block. So each gate here keeps a Clifford, and
hands the remainder on to the next gate of its wire, if that commutes with the blocks between them.

A gate is a unit quaternion (w, x, y, z), for w − i(xX + yY + zZ), so its entries are half angles.

Qiskit also rounds angles, by up to 1e-12. What then fails to cancel is rounded away beside a block
whose angle is above 1e-6: up to 3e-14 ÷ that angle, at most 3e-12 in a gate, and 2e-9 in all. The
cleaned circuit is a step of the rewrite's proof.
"""

import math
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import uses_of, wires_of
from partitioner.circuit.operations import Operations, U
from partitioner.compiled import Array, rare_step, step
from partitioner.rewriting.blocks.axes import control_axes
from partitioner.rewriting.blocks.kak import Blocks, block_matrices, blocks_of
from partitioner.rewriting.blocks.phase_folding import folded
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.gates import ROUNDING, rewritable, split_angles
from partitioner.rewriting.matrices import PAULIS, euler_angles, u_matrices

# Qiskit rounds each Euler angle by up to 1e-12, and what it has rounded away no longer cancels.
_MOST_AT_ONCE, _MOST_IN_ALL = 1.5e-12, 1e-9  # what is rounded here, as half angles
_WEAKEST = 1e-6  # a transpiler drops a block that entangles less, so such a block is not blurred
_FENCE, _ONE_CP, _FIRST_LEG = range(3)
_UNITS = np.concatenate([np.eye(2)[None], -1j * PAULIS])


class _Legs(NamedTuple):
    """What can lie between two gates of a wire: a fence, one CP, or one qubit of a longer block.

    Attributes:
        axis: (legs, 3) the axis whose rotations commute with it, or 0.
        kept: (legs, 3, 3) what it turns X, Y and Z into on that qubit. Nothing passes a fence.
        strength: (legs,) how far it entangles, or 1 if its axis is not blurred.
    """

    axis: Array
    kept: Array
    strength: Array


class _Wires(NamedTuple):
    """The gates and legs of one wire after another. Each wire ends in a fence.

    Attributes:
        leg: (slots,) the leg in each slot, or −1 for a gate.
        gate: (slots, 4) the gate in it.
        tolerance: (slots,) what may be rounded away from that gate.
        changed: (slots,) whether the gate is a new one.
    """

    leg: Array
    gate: Array
    tolerance: Array
    changed: Array


def denoised(circuit: LayeredCircuit) -> LayeredCircuit | None:
    """The same rows with other angles, if that leaves fewer rotations than gathering alone."""
    blocks = blocks_of(Draft.of(circuit))
    if not (blocks.gates > 1).any():
        return None
    new = folded(_with_remainders_moved(folded(circuit, avoided=blocks.of_row >= 0), blocks))
    return new if _rotations_in(new) < _rotations_in(folded(circuit)) else None


def _rotations_in(circuit: LayeredCircuit) -> int:
    ops = circuit.operations
    return int(np.count_nonzero(split_angles(ops.angles[rewritable(ops) & (ops.kind == U)])[1]))


def _with_remainders_moved(circuit: LayeredCircuit, blocks: Blocks) -> LayeredCircuit:
    ops = circuit.operations
    row, leg, legs = _slots_of(circuit, blocks)
    gate = np.zeros((len(row), 4))
    gate[leg < 0] = _quaternions(ops.angles[row[leg < 0]])
    size = np.linalg.norm(gate[:, 1:], axis=1)
    leg[(size > 0) & (size <= _MOST_AT_ONCE)] = _FENCE  # a gate that small is all rotation

    stretch = np.cumsum(leg <= _FENCE)  # the legs after a gate have its number
    weakest = np.ones(stretch[-1] + 1)
    np.minimum.at(weakest, stretch[leg >= 0], legs.strength[leg[leg >= 0]])
    beside = np.minimum(weakest[stretch], weakest[stretch - 1])
    wires = _Wires(leg, gate, np.minimum(ROUNDING / 2 / beside, _MOST_AT_ONCE), leg < -1)
    _move_remainders(wires, legs, _cliffords(), np.zeros((3, 4)))

    rows, matrices = row[wires.changed], np.tensordot(gate[wires.changed], _UNITS, 1)
    angles = ops.angles.copy()
    angles[rows] = euler_angles(matrices)
    lacking = np.angle(np.einsum("gij,gij->g", u_matrices(angles[rows]).conj(), matrices))
    phase = math.fsum(lacking + ops.angles[rows, 1:].sum(axis=1) / 2)
    phase = circuit.global_phase + math.remainder(phase, math.tau)
    return replace(circuit, operations=replace(ops, angles=angles), global_phase=phase)


def _slots_of(circuit: LayeredCircuit, blocks: Blocks) -> tuple[Array, Array, _Legs]:
    """The row and the leg of each slot of `_Wires`. A block stands at its first row."""
    ops, (long,) = circuit.operations, np.nonzero(blocks.gates > 1)
    row, wire = uses_of(wires_of(ops, circuit.qubits, circuit.clbits))
    shown = blocks.of_row < 0
    shown[blocks.first] = True
    row, wire = (column[shown[row] & (wire < circuit.qubits)] for column in (row, wire))
    first_leg = np.append(np.full(len(blocks.gates), _ONE_CP), _FENCE)
    first_leg[long] = _FIRST_LEG + 2 * np.arange(len(long))
    leg = first_leg[blocks.of_row[row]]
    leg += (leg >= _FIRST_LEG) & (ops.qubits[row, 0] != wire)
    leg[(rewritable(ops) & (ops.kind == U) & ~np.isnan(ops.angles).any(axis=1))[row]] = -1
    ends = np.arange(circuit.qubits)
    row, leg = np.append(row, 0 * ends + len(ops)), np.append(leg, 0 * ends + _FENCE)
    order = np.lexsort((row, np.append(wire, ends)))
    return row[order], leg[order], _legs_of(ops, blocks, long)


def _legs_of(ops: Operations, blocks: Blocks, long: Array) -> _Legs:
    axes = control_axes(block_matrices(ops, blocks, long)[0])
    strength = np.abs(axes.leaked).max(axis=(2, 3)) * axes.found[:, None]
    axis = axes.before * axes.found[:, None, None]
    return _Legs(
        axis=np.concatenate([[[0, 0, 0], [0, 0, 1]], axis.reshape(-1, 3)]),
        kept=np.concatenate([[np.zeros((3, 3)), np.eye(3)], axes.kept.reshape(-1, 3, 3)]),
        strength=np.append([1, 1], np.where(strength < _WEAKEST, 1, strength)),
    )


def _quaternions(angles: Array) -> Array:
    """U(θ, φ, λ) is this times exp(i(φ + λ)/2)."""
    theta, phi, lam = angles.T / 2
    cos, sin, total, apart = np.cos(theta), np.sin(theta), phi + lam, phi - lam
    return np.column_stack(
        [cos * np.cos(total), -sin * np.sin(apart), sin * np.cos(apart), cos * np.sin(total)]
    )


def _cliffords() -> Array:
    """(48, 4) each with both signs: one, two or four entries of equal size."""
    signs = np.array([q for q in product((0, 1, -1), repeat=4) if np.count_nonzero(q) in (1, 2, 4)])
    return np.array(signs / np.linalg.norm(signs, axis=1, keepdims=True))


@rare_step
def _move_remainders(wires: _Wires, legs: _Legs, cliffords: Array, work: Array) -> None:
    """Of the Cliffords whose remainder can be handed on, a gate keeps the nearest."""
    carried, trial, whole, rounded = work[0], work[1], work[2], 0.0
    carried[0] = 1
    for slot in range(len(wires.leg)):
        if wires.leg[slot] >= 0:
            continue
        gate = wires.gate[slot]
        tolerance = wires.tolerance[slot] if rounded < _MOST_IN_ALL else ROUNDING / 2
        wires.changed[slot] = carried[1] != 0 or carried[2] != 0 or carried[3] != 0
        _multiply(gate, carried, 1, whole)
        nearest, cost = 0.0, 0.0
        for k in range(4):
            gate[k], carried[k] = whole[k], 1.0 * (k == 0)
        for clifford in cliffords:
            _multiply(whole, clifford, -1, trial)
            lost = _hand_on(wires, legs, slot, trial, tolerance) if trial[0] > nearest else -1.0
            if lost >= 0:
                nearest, cost, wires.changed[slot] = trial[0], lost, True
                for k in range(4):
                    gate[k], carried[k] = clifford[k], trial[k]
        rounded += cost


@rare_step
def _multiply(a: Array, b: Array, power: int, out: Array) -> None:
    """a × b, or with a power of −1 a × b†."""
    out[0] = a[0] * b[0] - power * (a[1] * b[1] + a[2] * b[2] + a[3] * b[3])
    for k in range(1, 4):
        i, j = k % 3 + 1, (k + 1) % 3 + 1
        out[k] = a[k] * b[0] + power * (a[0] * b[k] + a[i] * b[j] - a[j] * b[i])


@step
def _hand_on(wires: _Wires, legs: _Legs, slot: int, q: Array, tolerance: float) -> float:
    """Take `q` past the legs after a slot. Return what that rounds away, or −1 if it cannot pass.

    What lies off a leg's axis changes the block by its size times the block's strength.
    """
    x, y, z, lost = q[1], q[2], q[3], 0.0
    size = math.sqrt(x * x + y * y + z * z)
    if size <= tolerance:
        x, y, z, lost = 0.0, 0.0, 0.0, size
    for leg in wires.leg[slot + 1 :]:
        if leg < 0 or (x == 0 and y == 0 and z == 0):
            break
        axis, kept = legs.axis[leg], legs.kept[leg]
        along = x * axis[0] + y * axis[1] + z * axis[2]
        ax, ay, az = along * axis[0], along * axis[1], along * axis[2]
        off = math.sqrt((x - ax) ** 2 + (y - ay) ** 2 + (z - az) ** 2)
        if lost + off <= tolerance:
            x, y, z, lost = ax, ay, az, lost + off
        elif off * legs.strength[leg] <= ROUNDING / 2:
            lost += off * legs.strength[leg]
        else:
            return -1.0
        x, y, z = (
            x * kept[0, 0] + y * kept[1, 0] + z * kept[2, 0],
            x * kept[0, 1] + y * kept[1, 1] + z * kept[2, 1],
            x * kept[0, 2] + y * kept[1, 2] + z * kept[2, 2],
        )
    q[1], q[2], q[3] = x, y, z
    return lost
