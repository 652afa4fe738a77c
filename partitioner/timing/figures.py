"""A timeline's duration and fidelity, and what they are made of."""

import math
from dataclasses import dataclass

import numpy as np

from partitioner.timing.bound import shortest_duration
from partitioner.timing.operations import KINDS, MEASURE, ONE_QUBIT, PAIR, RESET, SWAP, TWO_QUBIT
from partitioner.timing.prices import LOSS
from partitioner.timing.timeline import Timeline

_PARTS = {"pairs": [PAIR], "gates": [ONE_QUBIT, TWO_QUBIT, SWAP], "measurements": [MEASURE, RESET]}


@dataclass(frozen=True, kw_only=True)
class Timing:
    """How long a distributed circuit takes on some hardware, and how well it runs.

    Attributes:
        duration_seconds: When the last operation ends.
        fidelity: An estimate: the chance that no error occurs.
        lower_bound_seconds: No order of these operations is faster, with any number of
            communication qubits.
        critical_path: The duration, as the seconds of `pairs`, `gates`, `measurements` and
            `messages` on one chain of operations that each wait for the last.
        loss: −ln fidelity, as that of `pairs`, `gates`, `measurements` and `idling`. It tells
            circuits apart when their fidelities round to 0.
        undistributed: The same for the input on one large QPU, where it is None in turn. That QPU
            has the hardware's figures, and all its qubits are coupled.
    """

    duration_seconds: float
    fidelity: float
    lower_bound_seconds: float
    critical_path: dict[str, float]
    loss: dict[str, float]
    undistributed: "Timing | None"


def timing_of(timeline: Timeline, undistributed: Timing | None = None) -> Timing:
    return Timing(
        duration_seconds=timeline.duration,
        fidelity=fidelity_of(timeline),
        lower_bound_seconds=shortest_duration(timeline),
        critical_path=_critical_path(timeline),
        loss=loss_of(timeline),
        undistributed=undistributed,
    )


def fidelity_of(timeline: Timeline) -> float:
    return math.exp(-sum(loss_of(timeline).values()))


def loss_of(timeline: Timeline) -> dict[str, float]:
    prices, kind, is_own = timeline.prices, timeline.table.kind, timeline.own >= 0
    link = timeline.link[~is_own]
    by_kind = np.bincount(kind[~is_own], minlength=len(KINDS)) * prices.loss
    by_kind[PAIR] = prices.pair_loss.flat[link[link >= 0]].sum()
    by_kind += np.bincount(kind[is_own], prices.own[timeline.own[is_own], LOSS], len(KINDS))
    parts = {name: float(by_kind[kinds].sum()) for name, kinds in _PARTS.items()}
    return parts | {"idling": timeline.idling_loss}


def _critical_path(timeline: Timeline) -> dict[str, float]:
    cause = timeline.cause.tolist()
    chain = [int(timeline.end.argmax())] if cause else []
    while chain and cause[chain[-1]] >= 0:
        chain.append(cause[chain[-1]])
    by_kind = np.bincount(timeline.table.kind[chain], timeline.seconds[chain], len(KINDS))
    parts = {name: float(by_kind[kinds].sum()) for name, kinds in _PARTS.items()}
    return parts | {"messages": float((timeline.start[chain[:-1]] - timeline.end[chain[1:]]).sum())}
