"""What every network must satisfy, whether it is given in Python or in a file."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csgraph

from partitioner.compiled import Array
from partitioner.errors import InputError, whole_number
from partitioner.networks.shapes import Link

MAX_QPUS = 64  # a set of QPUs is one 64-bit mask
MAX_CAPACITY = 10**9
FEWEST_COMM_QUBITS = 2


def check_connected(links: Sequence[Link], names: Sequence[str]) -> None:
    shown, parts = cut_off(links, names)
    if shown:
        raise InputError(
            f"The network is disconnected: no links lead from QPU {names[0]} to {shown}. "
            f"It needs at least {parts - 1} more link{'s' * (parts > 2)}."
        )


def cut_off(edges: Sequence[Link], names: Sequence[str]) -> tuple[str, int]:
    """Some of the names that cannot be reached from the first, and the number of components."""
    parts, part_of = csgraph.connected_components(adjacency(edges, len(names)), directed=False)
    apart = [name for name, part in zip(names, part_of, strict=True) if part != part_of[0]]
    return ", ".join(apart[:8]) + ", …" * (len(apart) > 8), parts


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


def adjacency(links: Sequence[Link], qpus: int) -> Array:
    linked = np.zeros((qpus, qpus))
    linked[tuple(np.array(links, int).reshape(-1, 2).T)] = 1
    return linked
