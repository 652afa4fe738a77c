"""The QPUs that a circuit is spread over."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from partitioner.compiled import Array
from partitioner.errors import InputError, whole_number
from partitioner.networks.shapes import SHAPES, Link

MAX_QPUS = 64  # a set of QPUs is one 64-bit mask
MAX_CAPACITY = 10**9
FEWEST_COMM_QUBITS = 2

Links = str | Iterable[Sequence[int]]
Limits = int | Iterable[int | None] | None


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """QPUs, each with its data and communication qubits, and the links that carry e-bits.

    Args:
        capacities: The data qubits of each QPU.
        links: "all_to_all", "line", "ring", "grid", "star", or pairs of QPUs, numbered from 0.
        comm_qubits: The communication qubits of every QPU, or of each. None is no limit.

    Attributes:
        links: Every linked pair, in order, with the lower QPU first.
        comm_qubits: One entry for each QPU.

    >>> network = Network([5, 3, 3], links="line", comm_qubits=2)
    >>> network.qpus, network.links, network.comm_qubits
    (3, ((0, 1), (1, 2)), (2, 2, 2))
    """

    capacities: tuple[int, ...]
    links: tuple[Link, ...]
    comm_qubits: tuple[int | None, ...]

    def __init__(
        self, capacities: Iterable[int], links: Links = "all_to_all", comm_qubits: Limits = None
    ) -> None:
        checked = tuple(whole_number("A QPU's capacity", c, 1, MAX_CAPACITY) for c in capacities)
        qpus = whole_number("The number of QPUs", len(checked), 1, MAX_QPUS)
        object.__setattr__(self, "capacities", checked)
        object.__setattr__(self, "links", _links(links, qpus))
        object.__setattr__(self, "comm_qubits", _limits(comm_qubits, qpus))
        check_connected(self.links, [str(qpu) for qpu in range(qpus)])

    @staticmethod
    def from_file(path: str | os.PathLike[str]) -> "Network":
        """The network that a YAML or JSON file describes."""
        from partitioner.networks.file import read_network  # which builds one of these

        return read_network(path)

    def __repr__(self) -> str:
        links = "" if self.all_to_all else f", links={self.links}"
        limits = f", comm_qubits={self.comm_qubits}" if self.limited else ""
        return f"Network(capacities={self.capacities}{links}{limits})"

    @property
    def qpus(self) -> int:
        return len(self.capacities)

    @property
    def all_to_all(self) -> bool:
        """Whether every two QPUs are linked."""
        return 2 * len(self.links) == self.qpus * (self.qpus - 1)

    @property
    def limited(self) -> bool:
        """Whether any QPU has a limit on its communication qubits."""
        return any(limit is not None for limit in self.comm_qubits)

    @property
    def ideal(self) -> bool:
        """Whether it is all to all, and without limits on communication qubits."""
        return self.all_to_all and not self.limited

    @cached_property
    def distances(self) -> Array:
        """(QPUs, QPUs) the fewest links between each two."""
        found = csgraph.shortest_path(_adjacency(self.links, self.qpus), directed=False)
        distances = found.astype(np.int32)
        distances.flags.writeable = False
        return distances


def check_connected(links: Sequence[Link], names: Sequence[str]) -> None:
    parts, part_of = csgraph.connected_components(_adjacency(links, len(names)), directed=False)
    if parts > 1:
        cut_off = [name for name, part in zip(names, part_of, strict=True) if part != part_of[0]]
        shown = ", ".join(cut_off[:8]) + ", …" * (len(cut_off) > 8)
        raise InputError(
            f"The network is disconnected: no links lead from QPU {names[0]} to {shown}. "
            f"It needs at least {parts - 1} more link{'s' * (parts > 2)}."
        )


def checked_limit(limit: Any, owner: str, qpus: int) -> int | None:
    if limit is None:
        return None
    least = FEWEST_COMM_QUBITS if qpus > 1 else 0
    if isinstance(limit, int | np.integer) and not isinstance(limit, bool) and 0 <= limit < least:
        raise InputError(
            f"{owner} has too few communication qubits, {limit}: the minimum is {least}, one to "
            "hold a qubit that has arrived and one to send from meanwhile."
        )
    return whole_number("The number of communication qubits", limit, least, MAX_CAPACITY)


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _adjacency(links: Sequence[Link], qpus: int) -> Array:
    linked = np.zeros((qpus, qpus))
    linked[tuple(np.array(links, int).reshape(-1, 2).T)] = 1
    return linked


def _links(links: Any, qpus: int) -> tuple[Link, ...]:
    if isinstance(links, str) and links in SHAPES:
        links = SHAPES[links](qpus)
    if not is_list(links):
        raise InputError(f"Unknown links {links!r}: give pairs, or one of {', '.join(SHAPES)}.")
    found = set()
    for link in links:
        ends = list(link) if is_list(link) else []
        if len(ends) != 2:
            raise InputError(f"A link is a pair of QPUs, not {link!r}.")
        a, b = sorted(whole_number(f"Each QPU of the link {ends}", e, 0, qpus - 1) for e in ends)
        if a == b:
            raise InputError(f"The link {ends} joins a QPU to itself.")
        found.add((a, b))
    return tuple(sorted(found))


def _limits(limits: Any, qpus: int) -> tuple[int | None, ...]:
    if not is_list(limits):
        return (checked_limit(limits, "Each QPU", qpus),) * qpus
    limits = list(limits)
    if len(limits) != qpus:
        raise InputError(
            f"The list of communication qubits has {len(limits)} entries for {qpus} QPUs."
        )
    return tuple(checked_limit(limit, f"QPU {qpu}", qpus) for qpu, limit in enumerate(limits))
