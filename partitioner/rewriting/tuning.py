"""The constants of `resynth`'s searches. Tolerances stand beside their arithmetic."""

from typing import NamedTuple


class PortfolioSearch(NamedTuple):
    """Which spellings are placed, and for what share of the effort."""

    most_gates: float = 1.25  # times the input's two-qubit gates, as the method promises
    shorter: float = 0.85  # of those: worth a search from scratch, and enough to win a tie
    much_shorter: float = 0.75  # so short that plans should be compared with it, not the input
    clearly_better: float = 0.9  # of the input's e-bits: gates that save that much stay whole
    promising: float = 1.2  # a trial must come within this factor of the best to get the rest
    polish: float = 0.2  # from a plan, which is a good start already
    trial: float = 0.04  # enough to compare a spelling, or to mend a start that barely changed
    large: int = 2_000_000  # nodes, from which FM's start costs too much to be made again
    most_for_parities: int = 100_000  # CP gates: beyond that, one more placement takes minutes
    worth_routing: float = 1.25  # times the fewest e-bits: routing cannot make up for more
    most_routed: int = 3  # of those, as each needs a proof and a route


class Planning(NamedTuple):
    """The search for plans. Work is counted in actions tried, and shares are of that.

    A breadth is (plans, rotations, rehoming), as in `Breadth`.
    """

    action_work: int = 380  # one action in `anneal`'s units, so that the two take about as long
    piece_work: int = 3000  # setting a piece up, which limits their number
    fewest_pieces: int = 8  # planned whatever the work
    longest: int = 2  # times its gates: if ladders for a piece's rotations take more, it is left
    rough: float = 0.15  # on rough plans, which choose a piece's form and its stretches
    improvement: float = 0.8  # what a full search is expected to make of a rough plan's e-bits
    # What has been spent once the homes are annealed, then climbed, then tried: the rest is one
    # wide search.
    homes: float = 0.15
    climbing: float = 0.3
    trials: float = 0.8
    windows: tuple[int, ...] = (8, 24, 72)  # rotations that share copies: no one length suits all
    most_sampled: int = 1024  # rotations in the cost of homes, which is worked out at every step
    temperature: float = 0.02  # the first, as a share of that cost, so that it suits any size
    parts_per_action: int = 160  # parts of rotations in that cost that take as long as an action
    climbing_steps: int = 50  # for each qubit, so that a small region stops early
    most_trials: int = 12  # homes, the best first, as later ones seldom win
    trial: tuple[int, int, int] = (3, 2, 4)  # narrow, but with every kind of action
    staying: tuple[int, int, int] = (3, 2, 0)  # the same, where moving qubits only distracts
    moving: tuple[int, int, int] = (1, 1, 2)  # the cheapest test of whether moving pays
    for_cliffords: tuple[int, int, int] = (4, 4, 0)  # the final Clifford fixes where qubits end
    scarce: tuple[int, int] = (5, 150)  # work in quick plans: enough to move, too little for trials
    gain: float = 0.9  # moving pays if it leaves less than this share of a quick plan's e-bits
    wide_searches: int = 3  # for a plan that moves, from different homes
    widest: int = 128  # plans for each cost: adding one scans them all
    sight: int = 3  # words of 64 rotations that may run early: each is scanned at every action


PORTFOLIO, PLANNING = PortfolioSearch(), Planning()
