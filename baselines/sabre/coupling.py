"""The chips as one coupling map, in which a link is an edge like any other."""

from collections import deque
from collections.abc import Collection, Iterable
from typing import NamedTuple

from baselines.routed.device import Device


class Coupling(NamedTuple):
    """What SABRE sees, in the device's numbering.

    Attributes:
        qubits: Those that it may use.
        edges: The couplers between them, and an edge for each link.
        ports: For the ends of a link's edge, in both orders, the link's ports in that order.
    """

    qubits: list[int]
    edges: list[tuple[int, int]]
    ports: dict[tuple[int, int], tuple[int, int]]


def coupling_of(device: Device, held_back: int) -> Coupling:
    """Without so many qubits of each chip, so that it cannot be filled. It keeps at least one.

    A link whose port is held back ends on the nearest qubit that is not.
    """
    kept = {qubit for chip in device.qubits_of for qubit in _kept(device, chip, held_back)}
    links: dict[tuple[int, int], tuple[int, int]] = {}
    for near, far in device.links:
        a, b = (next(q for q in tree_from(device, [port]) if q in kept) for port in (near, far))
        links.setdefault((a, b), (near, far))
    edges = [(a, b) for a, b in device.couplers if a in kept and b in kept]
    backwards = {(b, a): (far, near) for (a, b), (near, far) in links.items()}
    return Coupling(sorted(kept), [*edges, *links], links | backwards)


def tree_from(
    device: Device, roots: Iterable[int], without: Collection[int] = ()
) -> dict[int, int]:
    """The qubits that couplers lead to from the roots, nearest first, each with the one before."""
    before = {root: root for root in roots}
    queue = deque(before)
    while queue:
        qubit = queue.popleft()
        for other in device.neighbours[qubit]:
            if other not in before and other not in without:
                before[other] = qubit
                queue.append(other)
    return before


def _kept(device: Device, chip: range, held_back: int) -> set[int]:
    """Those nearest to a port go first, if the rest stay connected. The ports go last."""
    ports = sorted({port for link in device.links for port in link if port in chip})
    order, kept = sorted(tree_from(device, ports), key=ports.__contains__), set(chip)
    for _ in range(min(held_back, len(chip) - 1)):
        rests = (kept - {qubit} for qubit in order if qubit in kept)
        kept = next(r for r in rests if len(tree_from(device, [min(r)], set(chip) - r)) == len(r))
    return kept
