"""The constants of routing."""

from typing import NamedTuple


class Heuristic(NamedTuple):
    ahead: float = 0.21
    fading: float = 0.4
    levelling: float = 0.11
    criticality: float = 0.1
    focus: float = 1.1
    port: float = 5.0
    lateness: float = 0.015
    slack: float = 0.33
    noise: float = 0.15
    port_fading: float = 0.2
    urgency: float = 0.07
    margin: float = 6.0
    sight: int = 3
    pairs: int = 2
    patience: int = 12


class Search(NamedTuple):
    work: float = 1e5
    attempts: int = 6
    length: int = 30
    kept: int = 12
    variety: float = 1.2
    spread: float = 0.3
    per_height: float = 0.25
    per_gate: float = 1.0
    prefix: int = 200
    layouts: int = 40
    moves: int = 30


class Choosing(NamedTuple):
    most_ebits: float = 1.25
    gates_exponent: float = 1 / 3
    depth_share: float = 1.0
    time_share: float = 4.0


HEURISTIC, SEARCH, CHOOSING = Heuristic(), Search(), Choosing()
