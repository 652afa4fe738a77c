"""The pair error and the pair rate at which one distributed circuit meets a target.

Figures have three digits, and are rounded the safe way: each is judged as it will be printed.
"""

import math
from bisect import bisect_left
from decimal import ROUND_FLOOR, Context
from functools import cache
from typing import NamedTuple

from ebitlab.analysis.sizing import Target
from partitioner import Hardware, InputError, Network
from partitioner.networks.quantities import checked_error, checked_seconds
from partitioner.timing.figures import loss_of
from partitioner.timing.operations import PAIR, Table
from partitioner.timing.prices import prices_of
from partitioner.timing.timeline import Timeline, timeline_of

# Every rate of three digits from 1 µHz on. The last stands for pairs that take no time.
_RATES = [float(f"{digits}e{power}") for power in range(-8, 13) for digits in range(100, 1000)]
_STRIDE = 100  # between the rates that are tried for the least idling
_WORST_ERROR = 0.5  # a pair with more is not entangled
_MARGIN = 1e-12  # of loss, for sums in another order


class Need(NamedTuple):
    """A figure is None if the target asks nothing of it, or is not `reachable` by any pairs."""

    reachable: bool
    pair_error: float | None = None
    pair_rate: float | None = None


def checked_target(fidelity: object, duration: object) -> Target | None:
    """
    >>> checked_target("90%", "20 ms")
    Target(fidelity=0.9, duration_seconds=0.02)
    """
    try:
        least = None if fidelity is None else checked_error("fidelity", fidelity)
    except InputError:
        least = 0
    if least == 0:
        raise InputError(
            f"The target fidelity must be above 0 and below 1, as in 0.9 or 90%, not {fidelity!r}."
        )
    most = None if duration is None else checked_seconds("The target duration", duration)
    if most == 0:
        raise InputError("The target duration must be above 0.")
    return None if least is None and most is None else Target(least, most)


def timeline_on(table: Table, hardware: Hardware, network: Network) -> Timeline:
    return timeline_of(table, prices_of(hardware, network))


def need_of(table: Table, hardware: Hardware, network: Network, target: Target) -> Need:
    """For a duration alone, the least rate. For a fidelity, the most error at the rate given.

    That rate is the hardware's own if that can do. Otherwise it is the least that meets any
    duration and leaves to the pairs' error half of the loss that the best rate would leave.
    """
    pairs = int((table.kind == PAIR).sum())
    longest = target.duration_seconds or math.inf
    allowed = -math.log(target.fidelity) - _MARGIN if target.fidelity else math.inf

    @cache
    def spare(rate: float | None) -> float:
        """The loss that is left for the pairs' error, or −∞ if it takes too long."""
        changed = Hardware({"pair": f"{rate} Hz"}, base=exact) if rate else exact
        timeline = timeline_on(table, changed, network)
        if timeline.duration > longest:
            return -math.inf
        return allowed - sum(loss_of(timeline).values())

    exact = Hardware(hardware.seconds._asdict(), hardware.error._asdict() | {"pair": 0})
    if not pairs:
        return Need(spare(None) > 0)
    if target.fidelity and hardware.seconds.pair:
        own = _RATES[bisect_left(_RATES, 1 / hardware.seconds.pair, hi=len(_RATES) - 1)]
        if (left := min(spare(None), spare(own))) > 0:
            return Need(True, _error_within(left / pairs), own)
    # The duration falls as the rate rises. Idling need not, as a pair that is early has to wait.
    tried = range(len(_RATES) - 1, -1, -_STRIDE if target.fidelity else -len(_RATES))
    best = max(tried, key=lambda i: spare(_RATES[i]))
    if (most := spare(_RATES[best])) <= 0:
        return Need(False)
    # Bisection ends on a rate that it has found good, or else on the best.
    rate = _RATES[bisect_left(_RATES, True, hi=best, key=lambda x: spare(x) >= most / 2)]
    left = min(x for x in (spare(rate), spare(None)) if x > 0)  # for hardware with instant pairs
    return Need(True, _error_within(left / pairs) if target.fidelity else None, rate)


def _error_within(loss: float) -> float:
    """
    >>> _error_within(0.012999), _error_within(3)
    (0.0129, 0.5)
    """
    error = min(-math.expm1(-loss), _WORST_ERROR)
    return float(Context(3, ROUND_FLOOR).create_decimal(error))
