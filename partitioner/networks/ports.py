"""The ports on which links between chips end, and the room that chips must leave for pairs."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, NamedTuple

from partitioner.errors import InputError, whole_number
from partitioner.networks.chip import Chip
from partitioner.networks.links import LinkFigures, is_list
from partitioner.networks.shapes import Link

LINK_KEYS = (*LinkFigures._fields, "ports", "channels")


class Ports(NamedTuple):
    """A link makes its pairs on qubit `qubits[i]` of QPU `between[i]`. The lower QPU is first."""

    between: Link
    qubits: tuple[int, int]


def checked_ports(
    ends: Sequence[int], ports: Any, chips: Sequence[Chip], names: Sequence[str]
) -> Ports:
    """`ports` is in the order of `ends`."""
    given = list(ports) if is_list(ports) else []
    if len(given) != 2:
        raise InputError(
            "A link between chips needs `ports`: the qubit on which it ends on each, as in [7, 0]."
        )
    found = []
    for qpu, port in zip(ends, given, strict=True):
        number, last = whole_number("A port", port, 0), chips[qpu].qubits - 1
        if number > last:
            raise InputError(f"QPU {names[qpu]} has no port {number}: its qubits are 0 to {last}.")
        if number in chips[qpu].dead:
            raise InputError(f"Qubit {number} of QPU {names[qpu]} is dead, so it cannot be a port.")
        found.append((int(qpu), number))
    (a, on_a), (b, on_b) = sorted(found)
    return Ports((a, b), (on_a, on_b))


def add_ports(found: dict[Ports, LinkFigures], ports: Ports, figures: LinkFigures) -> None:
    if found.setdefault(ports, figures) != figures:
        raise InputError("A link is there twice, on the same ports but with different figures.")


def check_channels(channels: object) -> None:
    if whole_number("A link's `channels`", channels, 1) > 1:
        raise InputError(
            "Two ports hold one pair at a time, so `channels` must be 1: "
            "for more, list the link again with other ports."
        )


def without_ports(link: Any) -> Any:
    if not isinstance(link, Mapping):
        return link
    return {key: value for key, value in link.items() if key not in ("ports", "channels")}


def fewest_spare(links: Sequence[Link], qpus: int) -> list[int]:
    """The qubits of each chip that cannot hold data all the time.

    One takes a pair. A chip on a shortest path between two others needs a second, to pass it on.

    >>> fewest_spare([(0, 1), (1, 2)], qpus=3)
    [1, 2, 1]
    """
    linked = set(links)
    around = [sorted(a + b - qpu for a, b in links if qpu in (a, b)) for qpu in range(qpus)]
    return [bool(own) + (not linked.issuperset(combinations(own, 2))) for own in around]


def checked_spare(name: str, qubits: int, wanted: Any, fewest: int) -> int:
    """By default two, if that leaves a qubit for data and there is a link."""
    usual = max(fewest, min(2 * fewest, 2, qubits - 1))
    what = f"The number of communication qubits of QPU {name}"
    spare = usual if wanted is None else whole_number(what, wanted, 0)
    if spare < fewest:
        why = "passes pairs on" if fewest > 1 else "has a link"
        raise InputError(
            f"QPU {name} has too few communication qubits, {spare}: as it {why}, "
            f"the minimum is {fewest}."
        )
    if spare >= qubits:
        raise InputError(
            f"QPU {name} has too little room: it needs {spare + 1} qubits, one for data and "
            f"{spare} for pairs and copies, and has {qubits}."
        )
    return spare
