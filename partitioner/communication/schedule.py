"""A distributed circuit as a list of steps, and the figures that are read off it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from partitioner.compiled import Array, rare_step

RUN, START, END, LEAVE, TO_COMM, TO_DATA = range(6)
SWAPS = (TO_COMM, TO_DATA)
ACTION, VALUE, QPU, OTHER, ROW = range(5)
# A QPU has two *pools* of qubits, numbered 2 × QPU + COMM and 2 × QPU + DATA.
COMM, DATA, NEITHER = 0, 1, -1
# By action: the pool of `qpu` from which a step takes a qubit, and that which gets one back.
TAKES = (NEITHER, COMM, NEITHER, NEITHER, COMM, DATA)
GIVES = (NEITHER, NEITHER, COMM, DATA, DATA, COMM)


@dataclass(frozen=True, eq=False)
class Schedule:
    """What happens, in order. A *value* is held by one or more *copies*, at most one on a QPU.

    The first values are the circuit's qubits. Value `qubits + p` is the AND or the parity that
    QPU p computes of all that it has for the wide gate `row`. One gate's are alive at a time.

    Each step is (action, value, qpu, other, row), with −1 for what does not apply:

    - RUN: operation `row` runs on `qpu` (−1 for a barrier).
    - START: one e-bit copies `value` from `other` to a communication qubit of `qpu`.
    - END: that copy on `qpu` is measured out, and the one on `other` is corrected.
    - LEAVE: the same for a qubit's copy in its data slot, as `other` is its home now.
    - TO_COMM: likewise, but the copy is still needed, so a SWAP takes it to a communication qubit.
    - TO_DATA: a SWAP takes the copy on `qpu` from its communication qubit to a data slot.

    Attributes:
        steps: (steps, 5) see above.
        first_home: (qubits,) the QPU whose data slot holds each qubit at the start.
        qpus: The number of QPUs.
        site: (operands,) the QPU on which each of `circuit.operands` is read.
        slots: (steps, 2) the number in its pool of the qubit that each step takes on `qpu`, and of
            a START's half of the pair on `other`, or −1. None until qubits are allocated.
        with_roles: None, unless each QPU has one pool for data and copies alike, its `COMM`. A
            change of home is then only a START and an END, and this is the schedule that it was.
    """

    steps: Array
    first_home: Array
    qpus: int
    site: Array
    slots: Array | None = None
    with_roles: "Schedule | None" = None

    @property
    def has_one_pool(self) -> bool:
        return self.with_roles is not None

    def in_one_pool(self) -> "Schedule":
        """For QPUs whose qubits have no lasting role, and so need no SWAPs between roles."""
        steps = self.steps[~np.isin(self.steps[:, ACTION], SWAPS)]
        steps[steps[:, ACTION] == LEAVE, ACTION] = END
        return replace(self, steps=steps, with_roles=self)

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
        return int(np.count_nonzero((self.with_roles or self).steps[:, ACTION] == TO_DATA))

    @property
    def comm_qubits(self) -> tuple[int, ...]:
        """The most that each QPU holds at once. In one pool, those beyond its `data_qubits`."""
        sizes = self.pool_sizes[COMM::2]
        return tuple((sizes - self.data_qubits if self.has_one_pool else sizes).tolist())

    @property
    def data_qubits(self) -> tuple[int, ...]:
        """Each QPU's data pool. In one pool, the input qubits that it starts or ends with."""
        if not self.has_one_pool:
            return tuple(self.pool_sizes[DATA::2].tolist())
        action, qpu = self.steps[:, ACTION], self.steps[:, QPU]
        made, ended = (np.bincount(qpu[action == a], minlength=self.qpus) for a in (START, END))
        return tuple((self.first_use()[COMM::2] + np.maximum(made - ended, 0)).tolist())

    @cached_property
    def pool_sizes(self) -> Array:
        """(pools,) their qubits. `slots` may use more than the peak, so as not to wait for one."""
        if self.slots is None:
            return self.peak_use()
        size, is_taken = self.first_use(), self.slots >= 0
        pool = np.column_stack([self.pools()[0], 2 * self.steps[:, OTHER] + COMM])
        np.maximum.at(size, pool[is_taken], self.slots[is_taken] + 1)
        return size

    def pools(self) -> Array:
        """(2, steps) the pool from which each takes a qubit, and that which gets one, or −1."""
        kinds = np.array([TAKES, GIVES])[:, self.steps[:, ACTION]]
        return np.where(kinds == NEITHER, -1, 2 * self.steps[:, QPU] + kinds)

    def first_use(self) -> Array:
        """(pools,) the qubits of each that are taken at the start."""
        pool = 2 * self.first_home.astype(np.int64) + (COMM if self.has_one_pool else DATA)
        return np.bincount(pool, minlength=2 * self.qpus)

    def peak_use(self, order: Array | slice = slice(None)) -> Array:
        """(pools,) the most qubits of each that are taken at once, if the steps run in `order`."""
        peak = self.first_use()
        _raise_peaks(self.steps[order], peak.copy(), peak)
        return peak


@rare_step
def _raise_peaks(steps: Array, used: Array, peak: Array) -> None:
    for i in range(len(steps)):
        action, first_pool = steps[i, ACTION], 2 * steps[i, QPU]
        if action == RUN:
            continue
        if action == START:
            # The sender's half of the pair is measured at once, but it needs a qubit until then.
            sender = 2 * steps[i, OTHER] + COMM
            peak[sender] = max(peak[sender], used[sender] + 1)
        if TAKES[action] != NEITHER:
            pool = first_pool + TAKES[action]
            used[pool] += 1
            peak[pool] = max(peak[pool], used[pool])
        if GIVES[action] != NEITHER:
            used[first_pool + GIVES[action]] -= 1
