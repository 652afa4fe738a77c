"""The constants of `anneal`'s searches. Work is counted in units of about 10 ns, and not timed."""

from typing import NamedTuple


class Cooling(NamedTuple):
    """β runs from `hot` to `cold`. The overflow per QPU and layer starts out aimed at `slack`."""

    hot: float
    cold: float
    slack: float


class Sampling(NamedTuple):
    """Within one run of a sampler. Costs are in e-bits."""

    tail: float = 0.1  # the last share of a run allows no overflow, so that it ends feasible
    tail_beta: float = 12.0  # at which a rise of one e-bit is all but never taken
    penalty_step: float = 1.09  # each pass: slow enough for the overflow to follow
    most_penalty: float = 8.0  # above what one qubit gains by overfilling a QPU for one layer
    grace: int = 4  # passes at the end that have the most penalty if there is still overflow
    relay: float = 0.25  # a copy that the tree makes anyway is free, but a useless one must go
    over_limit: int = 1  # for a copy too many in a layer: at worst, it is ended and made again
    holding: float = 0.3  # of the weight, lost at each gate: or spare room fills with idle copies
    trade: float = 0.3  # a home trading places with its copy: a weight of 1 rewards idle copies
    block_betas: tuple[float, float] = (1.2, 4.0)  # lower, as one move shifts up to four qubits
    straying: float = 0.03  # offers of any QPU to a block, which keep every state in reach
    sparse_straying: float = 0.3  # more without all links: the best QPU may lie between two


class PlacementSearch(NamedTuple):
    """The search for an ideal network. Shares are of its work."""

    work: float = 5e7  # half a second at effort 1, within the next two limits
    sweeps: tuple[int, int] = (500, 3000)  # large circuits need some, and small ones no more
    most_work: float = 2.5e9  # about half a minute, whatever the size
    fm_runs: int = 3  # further starts at effort 1: FM moves long stretches, as no sampler can
    most_fm_runs: int = 48  # so that a high effort goes on annealing
    most_fm_nodes: int = 50_000_000  # on which FM takes over 4 GB, with 4 QPUs
    static_tries: int = 4  # further ones for arithmetic, whose best homes no sampler leads to
    most_static_tries: int = 32  # so that a high effort goes on annealing
    tried_gates: int = 20_000  # in all further tries at effort 1, as each is as slow as the first
    repeated: float = 0.25  # from this share of repeated gates on, moving blocks is worth a trial
    block_work: float = 1.5  # for each qubit and slice of a pass
    trial: float = 0.05  # for each trial: enough to rank the starts
    blocks: float = 0.75  # for the block sampler if it wins its trial, as it then does the most
    tie_breaking: float = 0.02  # for fewer communication qubits, which only decide ties
    # The passes of one run, and so many more for each e-bit: few e-bits gain most from short runs.
    path_run: tuple[int, int] = (60, 4)
    block_run: tuple[int, int] = (1000, 100)
    warm: Cooling = Cooling(4.5, 8.5, 0.35)  # the usual run, which may rebuild its start
    cool: Cooling = Cooling(5, 9, 0.05)  # keeps most of it
    cold: Cooling = Cooling(8, 11, 0.02)  # only polishes it
    loose: Cooling = Cooling(4, 8, 3)  # lets whole groups of qubits through a full QPU
    frozen: Cooling = Cooling(12, 12, 0)  # only steps among equal costs


class NetworkSearch(NamedTuple):
    """The further search for real links and limits. Shares are of its work."""

    work: float = 4  # times the first search's, as the limit's sampler is that much slower
    sparse_work: float = 4 / 3  # less if the links have had a search of their own
    trial: float = 0.08  # for each trial of that sampler
    ordering: float = 0.04  # for the orders of each start, which are quick to try
    order_work: int = 120  # of one order, for each operation
    most_orders: int = 24  # at effort 1: they differ only by noise
    order_noise: float = 0.1  # of the depth, added to the deadlines in half of the orders
    most_homes: int = 30_000_000  # layers × qubits of a new order, which bounds its memory
    shallow: float = 1.5  # times the fewest layers: one trial has no more, so as to get many sweeps
    promising: float = 1.15  # a trial must come within this factor of the best to get the rest
    # With sizes a step has only a share of the effort, and two samplers make least use of the
    # last step's answer: those of blocks and of the limit. Each gets so many times its work.
    sized_work: float = 2.5
    sweeps: tuple[int, int] = (8, 3000)  # a shorter run cannot end within the capacities
    run: tuple[int, int] = (200, 4)  # as `path_run`
    cooling: Cooling = Cooling(5, 9, 0.4)  # warm, as its starts took no heed of the limit
    resident_trials: int = 6  # the cheapest placements with resident copies, as each needs an order
    smaller_limits: int = 8  # tried for those too, where no smaller machine has been solved
    remembered: int = 3  # answers for smaller capacities, which leave more room for copies
    refit: float = 0.4  # the effort of fitting an answer to a lower limit, as it starts near
    tabu_steps: int = 25  # for each QPU: a step weighs every exchange, so few are needed


SAMPLING, SEARCH, NETWORK = Sampling(), PlacementSearch(), NetworkSearch()
