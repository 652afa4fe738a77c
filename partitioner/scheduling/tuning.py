"""The constants of the search for the least time or error."""

from typing import NamedTuple


class Scheduling(NamedTuple):
    """Work is in units of about 10 ns, and a *hop* is the time to make a copy on the best link."""

    work: float = 3e7  # a third of a second, so that scheduling costs about what placing does
    fewest_trials: int = 16  # however large the circuit, so that each stage gets a few
    trials_per_ebit: int = 4  # few e-bits leave few orders to try
    most_held: int = 6  # communication qubits of a second placement, to leave some for pairs
    room_ahead: int = 4  # times the qubits: the most room on a QPU that is searched for a goal
    detour: float = 1.5  # a link is avoided if a way round it weighs less than this many times it
    per_ebit: float = 0.02  # hops added to an estimate, so that no relay is added for a trifle
    gates_per_control: int = 6  # about what a wide gate takes; the search needs only an estimate
    relays_per_ebit: int = 2  # on average, at most, as the steps' array cannot grow
    window: int = 96  # steps within which one may run ahead of its turn: each choice scans them
    requeues: int = 8  # times that a gate on a busy qubit is put back, which bounds the work
    # The first trials, likeliest first: a bias in hops, and a share of each link's weight.
    openings: tuple[tuple[float, float], ...] = (
        (0.03, 0.3), (0.1, 10.0), (0.4, 0.15), (0.0, 0.3), (0.15, 0.3), (0.02, 1.0), (100.0, 10.0)
    )  # fmt: skip
    # Spare qubits in a pool: at first as good as no limit, and then these, to see if fewer will do.
    most_spare: int = 1024
    spares: tuple[int, ...] = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256)
    # A move changes the reference, the bias or the weights below these draws, and otherwise some
    # delays, as those have the most values to try.
    moves: tuple[float, float, float] = (0.2, 0.3, 0.5)
    most_bias: float = 0.4  # hops. Draws are cubed, as most openings have far less.
    weight_noise: float = 0.3  # on a log scale, so that equal links can come to differ
    most_feedback: float = 1.5  # the power of a link's load by which its weight may grow
    delay_noise: tuple[float, ...] = (0.1, 0.5, 1.0)  # hops: from breaking ties to reordering


SCHEDULING = Scheduling()
