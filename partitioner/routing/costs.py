"""What the router pays for each SWAP and gate, and how long it takes them to be."""

from typing import NamedTuple

import numpy as np

from partitioner.compiled import Array
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network
from partitioner.routing.tuning import CHOOSING
from partitioner.scheduling.goal import Goal
from partitioner.timing.operations import KINDS, MEASURE, ONE_QUBIT, RESET
from partitioner.timing.prices import coupler_prices, link_prices

_WIDEST = 1e4  # times the usual SWAP's: enough to go round, and no sum loses its small terms


class Costs(NamedTuple):
    """Costs are in usual SWAPs. The objective is the cost, plus a weight times the duration.

    Attributes:
        swap, gate, swap_time, gate_time: (couplers,) chip after chip. The cheapest gate costs 0.
        kind_time: (kinds,) that of an operation that needs no coupler and no link.
        link, link_time: (links,) the cost and the time of a pair, in the order of `network.ports`.
        per_time: The part of that weight that is known.
        time_share: The rest, as the multiple of a route's cost that its duration is to count.
    """

    swap: Array
    gate: Array
    swap_time: Array
    gate_time: Array
    kind_time: Array
    link: Array
    link_time: Array
    per_time: float
    time_share: float


def unit_costs(network: Network) -> Costs:
    """The cost is the number of SWAPs, and the time is the two-qubit depth."""
    ones, links = np.ones(sum(len(c.couplers) for c in network.chips)), np.ones(len(network.ports))
    return Costs(
        ones,
        0 * ones,
        ones,
        ones,
        np.zeros(len(KINDS)),
        0 * links,
        links,
        0.0,
        CHOOSING.depth_share,
    )


def costs_for(goal: Goal, hardware: Hardware) -> Costs:
    """A coupler costs its loss if that is minimised, and else its time."""
    network, prices = goal.network, goal.prices
    seconds, loss = np.hstack([coupler_prices(hardware, chip) for chip in network.chips])
    qubits = [figures for chip in network.chips for figures in chip.qubit_figures]

    def usual(name: str, default: float) -> float:
        own = [value for figures in qubits if (value := getattr(figures, name)) is not None]
        return float(np.median(own)) if own else default

    kinds = np.zeros(len(KINDS))
    for kind, name in ((ONE_QUBIT, "one_qubit"), (MEASURE, "measure"), (RESET, "reset")):
        kinds[kind] = usual(f"{name}_seconds", prices.seconds[kind])
    link_seconds, link_loss = link_prices(hardware, network)
    loss, link_loss = rounded(loss), rounded(link_loss)
    unit = 3 * _median(seconds) or goal.unit
    is_by_loss = goal.weighs_loss and (loss.any() or link_loss.any())
    price = loss if is_by_loss else seconds
    swap = np.clip(price / _median(price), 1 / _WIDEST, _WIDEST) if price.any() else 1 + price
    gate = (swap - swap.min(initial=np.inf)) / 3
    within = (swap, gate, 3 * seconds / unit, seconds / unit, kinds / unit)
    if not is_by_loss:
        return Costs(*within, 0 * link_loss, link_seconds / unit, 0.0, CHOOSING.time_share)
    swap_loss = 3 * _median(loss) or _median(link_loss) / _WIDEST
    link = (link_loss - link_loss.min(initial=np.inf)) / swap_loss
    idling = goal.qubits / usual("coherence", prices.coherence)
    return Costs(*within, link, link_seconds / unit, idling * unit / swap_loss, 0.0)


def rounded(values: Array) -> Array:
    """To 24 bits. The last bits of NumPy's `exp` and `log1p` differ between processors (as with
    AVX-512), and would break ties, and so choose routes, in other ways."""
    fraction, exponent = np.frexp(values)
    return np.ldexp(np.round(fraction * 2**24), exponent - 24)


def _median(values: Array) -> float:
    """Of those above 0, or 0."""
    return float(np.median(values[values > 0])) if values.any() else 0.0
