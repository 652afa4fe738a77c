"""A distributed circuit as a list of steps, and the figures that are read off it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from partitioner.compiled import Array, kernel
from partitioner.networks.checks import MAX_QPUS

RUN, START, END, PARK, SETTLE = range(5)
ACTION, SUBJECT, QPU, OTHER = range(4)


@dataclass(frozen=True, eq=False)
class Schedule:
    """What happens, in order. A qubit is held by one or more *copies*, at most one on a QPU.

    `steps` has the shape (steps, 4), and each row is (action, subject, qpu, other):

    - RUN: operation `subject` runs on `qpu` (−1 for a barrier).
    - START: one e-bit copies qubit `subject` from `other` to a communication qubit of `qpu`.
    - END: the copy of `subject` on `qpu` is measured out, and the one on `other` is corrected.
    - PARK: the copy of `subject` on `qpu` goes from its data slot to a communication qubit,
      as `other` is its home now.
    - SETTLE: the copy of `subject` on `qpu` goes from its communication qubit to a data slot.

    A negative `subject` is a function link, which has no qubit of its own: see `function_of`. Where
    `other` is the QPU that computes it, the function is taken of all that is there for its gate.

    Attributes:
        steps: See above.
        first_home: (qubits,) the QPU whose data slot holds each qubit at the start.
        qpus: The number of QPUs.
        wide_site: (operands of wide gates,) the QPU on which each is read.
        slots: For a schedule that was fitted to hardware, (steps, 2) the number in its register of
            the qubit that each step takes on `qpu`, and on `other`, or −1. Otherwise None.
    """

    steps: Array
    first_home: Array
    qpus: int
    wide_site: Array = field(default_factory=lambda: np.zeros(0, np.int8))
    slots: Array | None = None

    @property
    def ebits(self) -> int:
        return int(np.count_nonzero(self.steps[:, ACTION] == START))

    @cached_property
    def traffic(self) -> Array:
        """(QPUs, QPUs) the e-bits between each two."""
        starts, sent = self.steps[self.steps[:, ACTION] == START], np.zeros((self.qpus,) * 2)
        np.add.at(sent, (starts[:, QPU], starts[:, OTHER]), 1)
        return sent + sent.T

    @property
    def teleportations(self) -> int:
        """How often a qubit changes its home."""
        return int(np.count_nonzero(self.steps[:, ACTION] == SETTLE))

    @cached_property
    def comm_qubits(self) -> tuple[int, ...]:
        """The most communication qubits that each QPU holds at once."""
        if self.slots is None:
            return tuple(_peaks(self.steps, self.first_home, self.qpus).tolist())
        # A pair may be made long before its step.
        takes = (self.slots >= 0) & (self.steps[:, [ACTION]] != SETTLE)
        count = np.zeros(self.qpus, np.int64)
        np.maximum.at(count, self.steps[:, QPU:][takes], self.slots[takes] + 1)
        return tuple(count.tolist())


def function_of(row: Array, origin: Array) -> Array:
    """The subject of the link that the QPU `origin` computes for the wide gate in `row`."""
    return -1 - (row * MAX_QPUS + origin)


def row_and_origin(function: int) -> tuple[int, int]:
    return divmod(-1 - function, MAX_QPUS)


@kernel
def _peaks(steps: Array, first_home: Array, qpus: int) -> Array:
    held = np.zeros(qpus, np.int64)
    peak = np.zeros(qpus, np.int64)
    slot_qpu = first_home.copy()  # where each qubit has a data slot, or −1
    for i in range(len(steps)):
        action, qubit, qpu = steps[i, ACTION], steps[i, SUBJECT], steps[i, QPU]
        if action == RUN:
            continue
        if action == START:
            # The sender's half of the pair is measured at once, but it needs a qubit until then.
            sender = steps[i, OTHER]
            peak[sender] = max(peak[sender], held[sender] + 1)
            held[qpu] += 1
        elif action == SETTLE:
            slot_qpu[qubit] = qpu
            held[qpu] -= 1
        elif qubit >= 0 and slot_qpu[qubit] == qpu:
            slot_qpu[qubit] = -1
            held[qpu] += action == PARK
        else:
            held[qpu] -= 1
        peak[qpu] = max(peak[qpu], held[qpu])
    return peak
