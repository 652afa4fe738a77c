"""What each operation costs, in seconds and in *loss*: −ln fidelity, which adds up."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from partitioner.compiled import Array
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.chip import MAX_CHIP_QUBITS, Chip
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network
from partitioner.timing.operations import MEASURE, ONE_QUBIT, PAIR, RESET, SWAP, TWO_QUBIT, Table

KEY, SECONDS, LOSS = range(3)
_STRIDE = MAX_CHIP_QUBITS + 1  # the last number stands for any qubit that a chip does not have


class Prices(NamedTuple):
    """Scheduling's kernels take this too, so all that chips add is in two arrays.

    Attributes:
        seconds: (kinds,) the hardware's, and likewise `loss`.
        pair_seconds: (QPUs, QPUs) those of each link, and likewise `pair_loss`.
        channels: (QPUs, QPUs) the pairs that each link makes at once.
        own: (rows, 3) the `KEY`, `SECONDS` and `LOSS` of each operation that has a price of its own
            on certain qubits, in the order of the keys. Every pair of ports has a row.
        own_coherence: (QPUs, qubits of the largest chip) that of each. Without chips it is empty.
    """

    seconds: Array
    loss: Array
    pair_seconds: Array
    pair_loss: Array
    channels: Array
    classical: float
    coherence: float
    own: Array
    own_coherence: Array

    @property
    def on_chips(self) -> bool:
        return self.own_coherence.size > 0


def prices_of(hardware: Hardware, network: Network) -> Prices:
    s, error = hardware.seconds, hardware.error
    one, two, measure = -np.log1p([-error.one_qubit, -error.two_qubit, -error.measure]) + 0.0
    pair_seconds, pair_error = (np.full((network.qpus,) * 2, x) for x in (s.pair, error.pair))
    for (a, b), *own in network.link_figures:
        for table, figure in zip((pair_seconds, pair_error), own, strict=True):
            if figure is not None:
                table[a, b] = table[b, a] = figure
    channels = np.ones((network.qpus,) * 2, np.int64)
    for (a, b), count in zip(network.links, network.channels, strict=False):
        channels[a, b] = channels[b, a] = count
    rows = sorted(_own_rows(hardware, network))
    widest = max((chip.qubits for chip in network.chips), default=0)
    coherence = np.full((network.qpus, widest), s.coherence)
    for qpu, chip in enumerate(network.chips):
        for qubit, figures in enumerate(chip.qubit_figures):
            coherence[qpu, qubit] = _or(figures.coherence, s.coherence)
    return Prices(
        seconds=np.array([s.one_qubit, s.two_qubit, 3 * s.two_qubit, s.measure, s.reset, 0, 0]),
        loss=np.array([one, two, 3 * two, measure, 0, 0, 0]),
        pair_seconds=pair_seconds,
        pair_loss=-np.log1p(-pair_error),
        channels=channels,
        classical=s.classical,
        coherence=s.coherence,
        own=np.array(rows, np.float64).reshape(-1, 3),
        own_coherence=coherence,
    )


def coupler_prices(hardware: Hardware, chip: Chip) -> tuple[Array, Array]:
    """The seconds and the loss of one two-qubit gate, in the order of `chip.couplers`.

    >>> from partitioner.networks.chip import chip_of
    >>> chip = chip_of([(0, 1), {"between": (1, 2), "seconds": 5}])
    >>> coupler_prices(Hardware({"two_qubit": 2}), chip)
    (array([2., 5.]), array([0., 0.]))
    """
    own = {between: figures for between, *figures in chip.coupler_figures}
    usual = hardware.seconds.two_qubit, hardware.error.two_qubit
    found = [list(map(_or, own[pair], usual)) if pair in own else usual for pair in chip.couplers]
    seconds, error = np.array(found, np.float64).reshape(-1, 2).T
    return seconds.copy(), _loss(error)


def link_prices(hardware: Hardware, network: Network) -> tuple[Array, Array]:
    """The seconds and the loss of one pair, in the order of `network.ports`."""
    shared = {link.between: link for link in network.link_figures}
    own = network.port_figures or [shared.get(ports.between) for ports in network.ports]
    usual = hardware.seconds.pair, hardware.error.pair
    found = [list(map(_or, link[1:], usual)) if link else usual for link in own]
    seconds, error = np.array(found, np.float64).reshape(-1, 2).T
    return seconds.copy(), _loss(error)


def own_rows_of(table: Table, prices: Prices) -> Array:
    """(operations,) the row of each in `prices.own`, or −1."""
    if not len(prices.own):
        return np.full(len(table.kind), -1)
    is_beyond = (table.number < 0) | (table.number >= MAX_CHIP_QUBITS)
    number, first = np.where(is_beyond, MAX_CHIP_QUBITS, table.number), table.start[:-1]
    a, b = table.wire[first], table.wire[first + np.isin(table.kind, (TWO_QUBIT, SWAP, PAIR))]
    keys = _key(table.kind, (table.qpu[a], number[a]), (table.qpu[b], number[b]))
    rows = np.searchsorted(prices.own[:-1, KEY], keys)
    return np.where(prices.own[rows, KEY] == keys, rows, -1)


def coherence_of(table: Table, prices: Prices) -> Array:
    """(qubits,) the coherence time of each."""
    coherence = np.full(len(table.qpu), prices.coherence)
    known = (table.number >= 0) & (table.number < prices.own_coherence.shape[1])
    coherence[known] = prices.own_coherence[table.qpu[known], table.number[known]]
    return coherence


def _own_rows(hardware: Hardware, network: Network) -> Iterator[tuple[float, float, float]]:
    s, error = hardware.seconds, hardware.error
    for ports, *price in zip(network.ports, *link_prices(hardware, network), strict=True):
        yield _key(PAIR, *zip(*ports, strict=True)), price[0], price[1]
    for qpu, chip in enumerate(network.chips):
        for (a, b), seconds, lost in chip.coupler_figures:
            seconds, lost = _or(seconds, s.two_qubit), _loss(_or(lost, error.two_qubit))
            yield _key(TWO_QUBIT, (qpu, a), (qpu, b)), seconds, lost
            yield _key(SWAP, (qpu, a), (qpu, b)), 3 * seconds, 3 * lost
        for qubit, own in enumerate(chip.qubit_figures):
            one = _or(own.one_qubit_seconds, s.one_qubit), _or(own.one_qubit_error, error.one_qubit)
            read = _or(own.measure_seconds, s.measure), _or(own.measure_error, error.measure)
            by_kind = {ONE_QUBIT: one, MEASURE: read, RESET: (_or(own.reset_seconds, s.reset), 0)}
            for kind, (seconds, lost) in by_kind.items():
                yield _key(kind, (qpu, qubit), (qpu, qubit)), seconds, _loss(lost)


def _key(kind: Any, first: tuple[Any, Any], second: tuple[Any, Any]) -> Any:
    """Of one operation or of arrays. Its qubits, each a QPU and a number, are in any order."""
    a, b = (qpu * _STRIDE + number for qpu, number in (first, second))
    return (kind * MAX_QPUS * _STRIDE + np.minimum(a, b)) * MAX_QPUS * _STRIDE + np.maximum(a, b)


def _or(own: float | None, usual: float) -> float:
    return usual if own is None else own


def _loss(error: Any) -> Any:
    return 0.0 - np.log1p(-error)
