"""Comparing two circuits by simulating both, from one random state and over all outcomes.

Two channels that agree on a random state agree on all, but for a set of measure zero.
"""

import math
from collections.abc import Sequence

import numpy as np

from partitioner.checking.ensemble import Ensemble, OccupiedError
from partitioner.checking.pauli.deviation import MOST_QUBITS, MOST_WORK, generator_for, random_state
from partitioner.checking.problem import Problem
from partitioner.checking.verdict import DIFFERENT, ROUNDING, UndecidedError, WrongError
from partitioner.compiled import Array


def simulate(problem: Problem, suspect: int) -> list[int | None]:
    """Returns the final layout if they agree. `suspect` is the instruction to blame otherwise."""
    qubits = len(problem.initial)
    if qubits > MOST_QUBITS or problem.size << qubits > MOST_WORK:
        raise UndecidedError("it is too large to simulate")
    programs = (problem.original.operations, problem.distributed.operations)
    state = random_state(qubits, generator_for(*programs, problem.initial, problem.final))
    read = {readout.qubit: readout.physical for readout in problem.readouts}
    wanted, found = Ensemble(state, range(qubits)), Ensemble(state, problem.initial)
    wanted.run(problem.original, problem.cells.keys(), {*read, *problem.outputs})
    kept = problem.final and {*read.values(), *(problem.final[q] for q in problem.outputs)}
    try:
        found.run(problem.distributed, problem.cells.values(), kept or None)
    except OccupiedError as error:
        evidence = f"`epr` acts on {problem.qubit_name(error.qubit)}, which is not in |0⟩"
        raise WrongError(evidence, "rules", error.position) from None

    if problem.final:
        holder, is_sure = {qubit: problem.final[qubit] for qubit in problem.outputs}, True
    else:
        holder, is_sure = _holders(problem, wanted, found, set(read.values()))
    distance = 1.0
    if len({*holder.values(), *read.values()}) == len(problem.outputs) + len(read):
        ours = _blocks(wanted, list(problem.cells), list(read), list(holder))
        theirs = _blocks(found, [*problem.cells.values()], [*read.values()], [*holder.values()])
        distance = math.hypot(*(_distance(ours.get(k), theirs.get(k)) for k in {*ours, *theirs}))
    if distance <= ROUNDING:
        return [holder.get(qubit, read.get(qubit)) for qubit in range(qubits)]
    if not (distance > DIFFERENT and is_sure):
        where = "" if is_sure else "with the likeliest final layout, "
        raise UndecidedError(f"{where}in simulation it differs by {distance:.0e}")
    evidence = f"in simulation the result is off by {min(distance, 1):.1g}"
    if suspect >= 0:
        evidence = (
            f"this is the first instruction that matches nothing in the input, and {evidence}"
        )
        raise WrongError(evidence, "simulation", suspect)
    last = max((op.position for op in problem.distributed.operations), default=-1)
    raise WrongError(f"by the end, {evidence}", "simulation", last)


def _holders(
    problem: Problem, wanted: Ensemble, found: Ensemble, taken: set[int]
) -> tuple[dict[int, int], bool]:
    """For each output a qubit with its state, if all have one, and whether there is no other."""
    states = {q: _state_of(found, q) for q in range(problem.qubits) if q not in taken}
    holder, is_sure = {}, True
    for qubit in problem.outputs:
        own = _state_of(wanted, qubit)
        distances = {q: np.linalg.norm(state - own) for q, state in states.items()}
        if not (alike := [q for q in distances if distances[q] <= 4 * DIFFERENT]):
            return {}, is_sure
        holder[qubit] = min(
            alike, key=lambda q: (distances[q] > ROUNDING, q != problem.initial[qubit])
        )
        is_sure &= len(alike) == 1
        del states[holder[qubit]]
    return holder, is_sure


def _state_of(ensemble: Ensemble, qubit: int) -> Array:
    """Its density matrix."""
    if qubit in ensemble.live:
        halves = ensemble.halves(qubit)
        return np.einsum("bhpl,bhql->pq", halves, halves.conj())
    is_one = ensemble.column(ensemble.values, qubit)
    one = np.linalg.norm(ensemble.amplitudes[is_one]) ** 2
    return np.diag([1 - one, one])


def _blocks(
    ensemble: Ensemble, cells: Sequence[int], read: Sequence[int], outputs: Sequence[int]
) -> dict[bytes, Array]:
    """By the cells' values: (outcomes of `read`, states of `outputs`, vectors of a mixed state)."""
    places = [ensemble.place_of(qubit) for qubit in (*read, *outputs)]
    live = len(ensemble.live)
    tensor = ensemble.amplitudes.reshape(-1, *[2] * live)
    tensor = np.moveaxis(tensor, [live - place for place in places], range(1, 1 + len(places)))
    tensor = tensor.reshape(len(tensor), 1 << len(read), 1 << len(outputs), -1)
    groups = ensemble.groups([ensemble.column(ensemble.cells, cell) for cell in cells])
    return {key: np.concatenate(tensor[rows], axis=-1) for key, rows in groups.items()}


def _distance(first: Array | None, second: Array | None) -> float:
    """The Bures distance: the least ‖A − B W‖ over unitary W, for the states A A† and B B†."""
    if first is None or second is None:
        return sum(float(np.linalg.norm(x)) for x in (first, second) if x is not None)
    first, second = map(_narrow, (first, second))
    width = max(first.shape[2], second.shape[2])
    if first.size * width**2 > MOST_WORK:
        raise UndecidedError("it is too large to simulate")
    first, second = (np.pad(x, [(0, 0), (0, 0), (0, width - x.shape[2])]) for x in (first, second))
    overlap = second.conj().swapaxes(1, 2) @ first
    if width == 1:
        return float(np.linalg.norm(first - second * np.exp(1j * np.angle(overlap))))
    left, _, right = np.linalg.svd(overlap)
    return float(np.linalg.norm(first - second @ left @ right))


def _narrow(block: Array) -> Array:
    """The same state in no more vectors than it has dimensions."""
    if block.shape[1] == 1:
        return np.linalg.norm(block, axis=2, keepdims=True)
    if block.shape[2] <= block.shape[1]:
        return block
    return np.swapaxes(np.linalg.qr(block.swapaxes(1, 2), mode="r"), 1, 2)
