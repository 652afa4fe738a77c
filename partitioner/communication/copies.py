"""Which copy is where while a schedule is written, kept in step with it by `record`."""

from typing import NamedTuple

import numpy as np

from partitioner.communication.schedule import END, LEAVE, START, TO_COMM
from partitioner.compiled import Array, step


class Copies(NamedTuple):
    """Values and steps are as in `Schedule`.

    Attributes:
        held: (values,) the QPUs that hold a copy of each now, as a bit mask.
        home: (qubits,) the home of each now.
        steps: (room, 5) the schedule so far.
        length: (1,) its number of steps, any that did not fit included.
    """

    held: Array
    home: Array
    steps: Array
    length: Array


def at_first_homes(home: Array, qpus: int, room: int) -> Copies:
    home = home.astype(np.int64)
    held = np.append(1 << home, np.zeros(qpus, np.int64))
    return Copies(held, home, np.empty((room, 5), np.int32), np.zeros(1, np.int64))


@step
def holds(copies: Copies, value: int, qpu: int) -> bool:
    return copies.held[value] >> qpu & 1 == 1


@step
def record(copies: Copies, action: int, value: int, qpu: int, other: int, row: int) -> None:
    """Append a step, and carry it out."""
    if action == START:
        copies.held[value] |= 1 << qpu
    if action == END or action == LEAVE:  # noqa: SIM109 (Numba)
        copies.held[value] &= ~(1 << qpu)
    if action == LEAVE or action == TO_COMM:  # noqa: SIM109
        copies.home[value] = other
    if copies.length[0] < len(copies.steps):
        new = copies.steps[copies.length[0]]
        new[0], new[1], new[2], new[3], new[4] = action, value, qpu, other, row
    copies.length[0] += 1
