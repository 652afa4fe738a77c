"""A tree reduction: how the parts of a wide gate reach the QPU that runs it, its *root*.

Every other QPU with operands sends one *function copy*: the AND or the parity of those operands and
of the copies that it has received, as in the distributed Toffoli of Eisert, Jacobs, Papadopoulos
and Plenio (2000). It keeps what it received until the gate has run, since the correction needs
that. So along a Steiner tree, a gate costs one e-bit for each of the tree's links.

A QPU without room for all its children's copies has the first of them pass theirs on to the next.
It holds nothing yet at that time, so two communication qubits let it relay them.
"""

from collections import deque
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from partitioner.communication.schedule import END, ROW, RUN, START
from partitioner.compiled import Array
from partitioner.networks.network import Network
from partitioner.networks.trees import graph_of, steiner_tree

_Tree = dict[int, list[int]]  # each QPU's children


class Reduction(NamedTuple):
    """`steps` are a schedule's, with the QPU that computes a function as its value.

    `needs` has the communication qubits that they take on each QPU.
    """

    steps: Array
    needs: Array


class _NoRoomError(Exception):
    """Too few communication qubits are spare."""


@lru_cache(maxsize=4096)
def reduction(network: Network, qpus: int, root: int, spare: tuple[int, ...]) -> Reduction | None:
    """For operands on the set `qpus`. There is one if every QPU has two qubits to `spare`."""
    around: list[list[int]] = [[] for _ in spare]
    for a, b in network.links:
        around[a].append(b)
        around[b].append(a)
    tree = qpus if network.all_to_all else steiner_tree(graph_of(network), qpus)
    within = [[other for other in near if tree >> other & 1] for near in around]
    found = []
    for children in (_shallow(within, root), _deep(within, root, {})):
        sends = _Sends(around, spare)
        try:
            sends.gather(children, root, root, None)
        except _NoRoomError:
            continue
        steps = np.array([*sends.before, (RUN, -1, root, -1), *sends.after[::-1]], np.int32)
        found.append(Reduction(np.insert(steps, ROW, -1, axis=1), np.array(sends.needs)))
    return min(found, key=lambda way: len(way.steps), default=None)


def _shallow(around: list[list[int]], root: int) -> _Tree:
    children: _Tree = {root: []}
    queue = deque([root])
    while queue:
        parent = queue.popleft()
        children[parent] = new = [qpu for qpu in around[parent] if qpu not in children]
        children |= {qpu: [] for qpu in new}
        queue += new
    return children


def _deep(around: list[list[int]], root: int, children: _Tree) -> _Tree:
    """Going first where there are fewest ways on makes it a path, on most networks."""
    children[root] = []
    while ways := [qpu for qpu in around[root] if qpu not in children]:
        child = min(ways, key=lambda qpu: sum(other not in children for other in around[qpu]))
        children[root].append(child)
        _deep(around, child, children)
    return children


class _Sends:
    def __init__(self, around: list[list[int]], spare: Sequence[int]) -> None:
        self.around, self.spare = around, spare
        self.held, self.needs = [0] * len(spare), [0] * len(spare)
        self.before: list[tuple[int, int, int, int]] = []
        self.after: list[tuple[int, int, int, int]] = []

    def gather(self, children: _Tree, root: int, qpu: int, passed_on: int | None) -> None:
        """Bring to `qpu` all that is below it, and the copy that a QPU has `passed_on`."""
        below = children[qpu]
        if not below and passed_on is not None:
            self._send(passed_on, qpu)
        room = max(1, self.spare[qpu] - (qpu != root))
        for i, child in enumerate(below):
            self.gather(children, root, child, passed_on)
            passed_on = child if len(below) - i > room else None
            if passed_on is None:
                self._send(child, qpu)

    def _send(self, origin: int, goal: int) -> None:
        for sender, receiver in pairwise(self._path(origin, goal)):
            for qpu in (sender, receiver):
                self.needs[qpu] = max(self.needs[qpu], self.held[qpu] + 1)
                if self.needs[qpu] > self.spare[qpu]:
                    raise _NoRoomError
            self.before.append((START, origin, receiver, sender))
            self.held[receiver] += 1
            if sender != origin:
                self.before.append((END, origin, sender, receiver))
                self.held[sender] -= 1
        self.after.append((END, origin, goal, origin))

    def _path(self, origin: int, goal: int) -> list[int]:
        """A shortest one, over QPUs that have room to relay."""
        paths, queue = {origin: [origin]}, deque([origin])
        while queue and goal not in paths:
            last = queue.popleft()
            for qpu in self.around[last]:
                if qpu not in paths and (qpu == goal or self.spare[qpu] - self.held[qpu] >= 2):
                    paths[qpu] = [*paths[last], qpu]
                    queue.append(qpu)
        if goal not in paths:
            raise _NoRoomError
        return paths[goal]
