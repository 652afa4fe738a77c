"""The constants of routing. Work is counted in units of about 10 ns, and not timed.

Those of the heuristic come from a search for the least product of SWAPs and depth, on our own
families on grids and heavy-hex chips.
"""

from typing import NamedTuple


class Heuristic(NamedTuple):
    """The weights in a SWAP's score, where a ready gate has 1. Rollouts vary them up to `noise`."""

    ahead: float = 0.21  # of a gate just behind the ready ones
    fading: float = 0.5  # how fast that falls with each further gate that it waits for
    levelling: float = 0.1  # how soon a gate's pull levels off with distance
    criticality: float = 0.1  # how fast a gate's weight falls with the slack that it has
    focus: float = 1.7  # more for the task that has waited longest, so that one gets done
    port: float = 3.8  # a pair holds up all the gates of its copy
    lateness: float = 0.015  # for each unit of time: mostly to break ties
    slack: float = 0.42  # the share of its qubits' height that makes a SWAP late too
    noise: float = 0.25  # what makes rollouts differ
    port_fading: float = 0.13  # for each pair that is not yet ready
    urgency: float = 0.04  # time that a task gains for each unit of its height
    margin: float = 7.0  # a gate that could run only so much later lets a SWAP go first
    sight: int = 3  # gates of each qubit beyond the ready ones: more gain nothing
    pairs: int = 2  # of a chip, whose ports attract empty qubits
    patience: int = 12  # SWAPs without a gate, before one is routed by a shortest path


class Search(NamedTuple):
    """For a route. Spans are in gates for each qubit of the chip."""

    work: float = 3e7  # at effort 1, which is under half of the least that `anneal` takes
    work_per_gate: float = 1.5e4  # for a large circuit, likewise
    most_work: float = 1e9  # about ten seconds, whatever the size
    attempts: tuple[int, int] = (2, 48)  # at each stretch: more than the most gain little
    length: int = 60  # gates and pairs of a stretch: a short one rewards leaving the hard ones
    kept: int = 24  # of those
    variety: float = 1.0  # an attempt scales each weight by up to e to this power
    spread: float = 0.3  # of the mean time in an unfinished route's duration, as the last is noisy
    per_height: float = 0.13  # the share of the time that is still to come which counts
    for_layouts: float = 0.3  # a further share of the work
    layouts: int = 48  # the most to try
    start: int = 200  # gates and pairs on which a layout is tried: it is forgotten by then
    first_span: float = 2.0  # over which a gate's weight in a layout falls by e
    spans: tuple[float, float] = (0.3, 12.0)  # short ones suit dense circuits, long ones sparse
    seen: int = 30  # the span beyond which no gate has a weight
    moves: int = 24  # of annealing, for each qubit and each of its partners in an exchange
    most_partners: int = 60  # so that a large chip does not take its size squared


class Choosing(NamedTuple):
    """Among placements, and between a route's cost and its duration."""

    most_ebits: float = 1.25  # times the fewest: routing cannot make up for more
    size_exponent: float = 1 / 3  # 1% more e-bits must save 3% of both the gates and the depth
    trial: float = 0.1  # of the effort, to compare placements: a single pass is too noisy
    layers_tried: int = 32  # of a placement, for homes that never change
    depth_share: float = 1.0  # for e-bits, 1% of the depth is worth 1% of the SWAPs
    time_share: float = 4.0  # for time: with no price on SWAPs at all, stretches go astray


HEURISTIC, SEARCH, CHOOSING = Heuristic(), Search(), Choosing()
