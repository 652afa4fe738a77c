"""The series of ever larger machines that ends in the one asked for.

No search is monotone by itself. So the smaller machines are solved first, each from the answers
before it, and the best so far is kept. A machine's series starts with that of the next smaller one,
and so its answer cannot be worse. Nothing in a step may depend on the steps after it.

The first six machines, and the 8th, 12th, 16th, 24th and so on, get a new search at about a third
of the effort. So do the sizes at which fewer QPUs hold the circuit, and those just above. The
others only polish the best answer.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from partitioner.networks.checks import FEWEST_COMM_QUBITS
from partitioner.networks.network import Network, changed, with_limits, with_sizes
from partitioner.networks.ports import fewest_spare

_SHARE = 0.35  # of the effort, for a step that searches afresh, as it also has a good start
_POLISH = 0.5  # for any other, divided by its number, so that hundreds of them cost little
_ALL_AFRESH = 6  # steps. After those, only 8, 12, 16, 24, 32, …


class Step(NamedTuple):
    """`share` is of a method's effort. Unless it is `afresh`, it only improves earlier answers.

    `second` is a network for which one more placement is wanted, to minimise time or error.
    """

    network: Network
    share: float = 1.0
    afresh: bool = True
    second: Network | None = None


def series_to(network: Network, qubits: int, most_copies: int, most_gates: int) -> list[Step]:
    """In one setting: `qpu_qubits`, or else `comm_qubits` unless on chips, or `gates_per_copy`.

    A list grows in all its entries at once. No QPU has use for more than `most_copies` copies, nor
    a copy for more than `most_gates` gates, so the series may end in a smaller machine.

    >>> [step.network.comm_qubits for step in series_to(Network([4, 4], comm_qubits=4), 8, 8, 7)]
    [(2, 2), (3, 3), (4, 4)]
    """
    if network.qpu_qubits:
        return _by_size(network, qubits, most_copies)
    if network.chips or network.qpus == 1:
        return [Step(network)]
    if network.limited:
        least = min(filter(None, network.comm_qubits))
        levels = range(FEWEST_COMM_QUBITS, min(least, max(most_copies, FEWEST_COMM_QUBITS)) + 1)
        limits = ([n and n - least + level for n in network.comm_qubits] for level in levels)
        machines = [with_limits(network, own) for own in limits]
    elif network.gates_per_copy:
        levels = range(1, min(network.gates_per_copy, max(most_gates, 1)) + 1)
        machines = [changed(network, gates_per_copy=level) for level in levels]
    else:
        return [Step(network)]
    return [Step(machines[0]), *map(_step, machines[1:], levels[1:])]


def _by_size(network: Network, qubits: int, most_copies: int) -> list[Step]:
    """Much changes at a size at which fewer QPUs hold the circuit, and at the next."""
    machines = list(_smaller_sizes(network, qubits, qubits + most_copies))[::-1]
    needed = [np.searchsorted(np.cumsum(sorted(m.capacities)[::-1]), qubits) for m in machines]
    drops = {number for number, (old, new) in enumerate(pairwise(needed), 2) if new < old}
    return [
        _step(machine, number, bool(drops & {number, number - 1}))
        for number, machine in enumerate(machines, 1)
    ]


def _smaller_sizes(network: Network, qubits: int, most: int) -> Iterator[Network]:
    assert network.qpu_qubits
    least = np.add(fewest_spare(network.links, network.qpus), 1)
    sizes = np.maximum(np.minimum(network.qpu_qubits, most), least)
    while sum((machine := with_sizes(network, sizes.tolist())).capacities) >= qubits:
        yield machine
        if (sizes == least).all():
            return
        sizes = np.maximum(sizes - 1, least)


def _step(network: Network, number: int, afresh: bool = False) -> Step:
    if afresh or number <= _ALL_AFRESH or number // (number & -number) in (1, 3):
        return Step(network, _SHARE)
    return Step(network, _POLISH / number, afresh=False)
