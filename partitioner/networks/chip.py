"""A QPU as a chip: physical qubits, and the couplers on which two-qubit gates run."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from numbers import Number
from typing import Any, NamedTuple

from qiskit.transpiler import CouplingMap

from partitioner.errors import InputError, whole_number
from partitioner.networks.basis import GateQubits
from partitioner.networks.checks import cut_off
from partitioner.networks.links import LinkFigures, is_list
from partitioner.networks.quantities import checked_error, checked_seconds, warn_if_fidelity
from partitioner.networks.shapes import SHAPES, Link
from partitioner.networks.yaml_file import known_key

MAX_CHIP_QUBITS = 1200  # routing keeps a distance for every two
_MAX_COUPLERS = 2_000_000  # of a whole network
_SHAPE = re.compile(
    r"(line|ring|heavy[_ -]hex)\s*([0-9]{1,9})|grid\s*([0-9]{1,9})\s*[x×]\s*([0-9]{1,9})"
)
_FORMS = "grid 4x4, line 8, ring 8 or heavy_hex 3"

Coupling = str | int | Iterable[Sequence[int] | Mapping[str, Any]]
Point = tuple[float, float]


class QubitFigures(NamedTuple):
    """A qubit's own times, in seconds, and errors. None stands for the hardware's."""

    one_qubit_seconds: float | None = None
    one_qubit_error: float | None = None
    measure_seconds: float | None = None
    measure_error: float | None = None
    reset_seconds: float | None = None
    coherence: float | None = None


@dataclass(frozen=True, repr=False)
class Chip:
    """Qubits numbered from 0, any of which may hold data or a copy. `chip_of` makes one.

    Attributes:
        couplers: Every coupled pair, in order, with the lower qubit first.
        coupler_figures: The couplers whose two-qubit gate has a time or an error of its own.
        qubit_figures: One for each qubit, or none.
        positions: Where to draw each qubit, if that is known.
        basis: Its native gates, in order, if they are known.
        gate_qubits: Those of them that do not run on every qubit, or both ways on every coupler.
        dead: The qubits that must not be used. They keep their numbers, and have no couplers.
    """

    qubits: int
    couplers: tuple[Link, ...]
    coupler_figures: tuple[LinkFigures, ...] = ()
    qubit_figures: tuple[QubitFigures, ...] = ()
    positions: tuple[Point, ...] = field(default=(), compare=False)
    basis: tuple[str, ...] = ()
    gate_qubits: tuple[GateQubits, ...] = ()
    dead: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        place = {qubit: i for i, qubit in enumerate(self.working)}
        edges = [(place[a], place[b]) for a, b in self.couplers] if self.dead else self.couplers
        if apart := cut_off(edges, list(map(str, place)))[0]:
            is_from_one = self.couplers and self.couplers[0][0] == 1
            raise InputError(
                f"The chip is disconnected: no couplers lead from qubit {min(place)} to {apart}."
                + (" Its qubits count from 0." if is_from_one else "")
            )

    def __repr__(self) -> str:
        dead = f" ({len(self.dead)} dead)" * bool(self.dead)
        return f"<Chip: {self.qubits} qubits{dead}, {len(self.couplers)} couplers>"

    @property
    def working(self) -> list[int]:
        """The qubits that are not dead, in order. Couplers connect them all."""
        return sorted(set(range(self.qubits)).difference(self.dead))

    @property
    def all_to_all(self) -> bool:
        return 2 * len(self.couplers) == self.qubits * (self.qubits - 1)

    def couples(self, a: int, b: int) -> bool:
        return (min(a, b), max(a, b)) in self._couplers

    def runs(self, gate: str, *qubits: int) -> bool:
        """Whether a gate is native on a working qubit, or in this order on a coupler."""
        return qubits in self._limited[gate] if gate in self._limited else gate in self.basis

    @cached_property
    def _limited(self) -> dict[str, frozenset[tuple[int, ...]]]:
        return {gate: frozenset(qubits) for gate, qubits in self.gate_qubits}

    @cached_property
    def _couplers(self) -> frozenset[Link]:
        return frozenset(self.couplers)


def chip_of(coupling: Any, qubits: int | None = None) -> Chip:
    """From a shape, a list of couplers, or a number of qubits that are all coupled.

    >>> chip_of("grid 2x3").couplers
    ((0, 1), (0, 3), (1, 2), (1, 4), (2, 5), (3, 4), (4, 5))
    >>> chip_of([[1, 0], {"between": [1, 2], "error": "2%"}]).coupler_figures
    (LinkFigures(between=(1, 2), seconds=None, error=0.02),)
    """
    if isinstance(coupling, Chip):
        chip = coupling
    elif isinstance(coupling, str):
        chip = _shaped(coupling)
    elif is_list(coupling):
        found: dict[Link, LinkFigures] = {}
        for coupler in coupling:
            add_coupler(found, coupler)
        chip = chip_with(found, qubits)
    elif not isinstance(coupling, Number):
        raise InputError(
            "A chip is a shape, a list of couplers, a number of qubits, or a Qiskit backend or "
            f"Target, not {type(coupling).__name__}."
        )
    else:
        count = chip_size(coupling)
        chip = Chip(count, tuple(combinations(range(count), 2)))
    if qubits not in (None, chip.qubits):
        raise InputError(f"The coupling has {chip.qubits} qubits, not {qubits}.")
    return chip


def chip_size(qubits: object) -> int:
    return whole_number("A chip's number of qubits", qubits, 1, MAX_CHIP_QUBITS)


def check_total(chips: Iterable[Chip]) -> None:
    if sum(len(chip.couplers) for chip in chips) > _MAX_COUPLERS:
        raise InputError(
            f"The chips have over {_MAX_COUPLERS:,} couplers in all: describe QPUs that are so "
            "large and all to all by their data qubits, and not as chips."
        )


def add_coupler(found: dict[Link, LinkFigures], coupler: Any) -> None:
    """A pair of qubits, or `between` with `seconds` and `error`. It may come in both directions."""
    given = coupler if isinstance(coupler, Mapping) else {"between": coupler}
    given = {known_key(key, LinkFigures._fields, value): value for key, value in given.items()}
    ends = list(given["between"]) if is_list(given.get("between")) else []
    if len(ends) != 2:
        raise InputError(f"A coupler is a pair of qubits, as in [0, 1], not {coupler!r:.60}.")
    a, b = sorted(whole_number("A coupler's qubit", end, 0, MAX_CHIP_QUBITS - 1) for end in ends)
    if a == b:
        raise InputError(f"The coupler joins qubit {a} to itself.")
    seconds, error = (
        None if given.get(key) is None else check(f"A coupler's `{key}`", given[key])
        for key, check in (("seconds", checked_seconds), ("error", checked_error))
    )
    warn_if_fidelity(f"The error of the coupler between qubits {a} and {b}", error)
    new = LinkFigures((a, b), seconds, error)
    if found.setdefault((a, b), new) != new:
        raise InputError(f"The coupler [{a}, {b}] is there twice, with different figures.")


def chip_with(found: dict[Link, LinkFigures], qubits: int | None = None) -> Chip:
    """Of these couplers, and at least so many qubits."""
    if not found and qubits is None:
        raise InputError("The list of couplers is empty.")
    couplers = tuple(sorted(found))
    own = tuple(found[pair] for pair in couplers if found[pair] != LinkFigures(pair))
    return Chip(max([qubits or 1, *(b + 1 for _, b in couplers)]), couplers, own)


def _shaped(shape: str) -> Chip:
    """Grids are numbered row by row, and heavy-hex lattices as Qiskit numbers them."""
    if not (match := _SHAPE.fullmatch(shape.strip().lower())):
        raise InputError(f"Unknown coupling {shape!r}: list the couplers, or write as in {_FORMS}.")
    pairs: Iterable[Link]
    positions: list[Point] = []
    if match[3]:
        rows, width = int(match[3]), int(match[4])
        qubits = chip_size(rows * width)
        pairs = CouplingMap.from_grid(rows, width).get_edges()
        positions = [(qubit % width, -(qubit // width)) for qubit in range(qubits)]
    elif match[1] in SHAPES:
        qubits = chip_size(int(match[2]))
        pairs = SHAPES[match[1]](qubits)
    else:
        if not (distance := int(match[2])) % 2:
            raise InputError(f"A heavy-hex lattice has an odd code distance, not {distance}.")
        qubits = chip_size((5 * distance**2 - 2 * distance - 1) // 2)
        pairs = CouplingMap.from_heavy_hex(distance).get_edges()
    couplers = tuple(sorted({(min(pair), max(pair)) for pair in pairs}))
    return Chip(qubits, couplers, positions=tuple(positions))
