"""What is minimised, and what a link is worth in its terms."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partitioner.communication.schedule import Schedule
from partitioner.compiled import Array
from partitioner.errors import InputError
from partitioner.networks.checks import adjacency
from partitioner.networks.network import Network
from partitioner.scheduling.tuning import SCHEDULING
from partitioner.timing.figures import loss_of
from partitioner.timing.operations import MEASURE, ONE_QUBIT, TWO_QUBIT
from partitioner.timing.prices import Prices
from partitioner.timing.timeline import Timeline

GOALS = ("ebits", "time", "error")
_FOR_EVER = 1e6  # times a hop's seconds: the delay that is worth a hop's loss if no qubit decays


class Score(NamedTuple):
    """What makes one schedule better than another, most important first."""

    loss: float
    duration: float
    ebits: int
    comm_qubits: int


def checked_goal(minimise: object, has_hardware: bool) -> str:
    if minimise not in GOALS:
        raise InputError(f"Cannot minimise {minimise!r}: choose from {', '.join(GOALS)}.")
    if minimise != "ebits" and not has_hardware:
        raise InputError(f"To minimise {minimise}, give the hardware too.")
    return str(minimise)


@dataclass(frozen=True)
class Goal:
    """The least loss if `weighs_loss`, and in any case then the least time, for so many qubits."""

    weighs_loss: bool
    prices: Prices
    network: Network
    qubits: int

    @cached_property
    def hop_seconds(self) -> Array:
        """(QPUs, QPUs) the time to make a copy. It is infinite where there is no link."""
        prices, linked = self.prices, adjacency(self.network.links, self.network.qpus)
        local = prices.seconds[[ONE_QUBIT, TWO_QUBIT, MEASURE]].sum() + prices.classical
        return np.where(linked + linked.T, prices.pair_seconds + local, np.inf)

    @cached_property
    def hop_loss(self) -> Array:
        """(QPUs, QPUs) that of making a copy and of ending it."""
        return self.prices.pair_loss + self.prices.loss[[ONE_QUBIT, TWO_QUBIT, MEASURE]] @ [3, 1, 2]

    @cached_property
    def unit(self) -> float:
        """The time of a hop on the fastest link, or 1 if that takes none."""
        return float(np.nan_to_num(self.hop_seconds.min(), posinf=0)) or 1.0

    @cached_property
    def weights(self) -> Array:
        """(QPUs, QPUs) the delay that is as bad as a hop. In a delay, all the qubits idle."""
        worst = self.hop_loss.max() * self.weighs_loss
        most = _FOR_EVER * self.unit / worst if worst else 0.0
        seconds_per_loss = min(self.prices.coherence / max(self.qubits, 1), most)
        seconds = np.maximum(self.hop_seconds, self.unit / _FOR_EVER)
        return seconds + seconds_per_loss * self.hop_loss

    def estimate(self, schedule: Schedule, duration: float, held: float, gates: float) -> Score:
        """`held` is the time that copies and pairs live, and `gates` the loss of all but hops."""
        loss = gates + (self.hop_loss * schedule.traffic).sum() / 2
        loss += (self.qubits * duration + held) / self.prices.coherence
        loss += sum(schedule.comm_qubits) * self.prices.loss[MEASURE]  # which clears its bit
        duration += SCHEDULING.per_ebit * self.unit * schedule.ebits
        return self._score(schedule, loss, duration)

    def measure(self, schedule: Schedule, timeline: Timeline) -> Score:
        return self._score(schedule, sum(loss_of(timeline).values()), timeline.duration)

    def _score(self, schedule: Schedule, loss: float, duration: float) -> Score:
        """Rounded, so that the order of a sum decides no tie."""
        first, second = (float(f"{x:.10g}") for x in (loss * self.weighs_loss, duration))
        return Score(first, second, schedule.ebits, sum(schedule.comm_qubits))
