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


def coupling_of(device: Device, hold_back: bool) -> Coupling:
    """With `hold_back`, each chip lacks one qubit, so that it cannot be filled.

    A link whose port is that qubit ends beside it.
    """
    kept = set(range(len(device.qpu_of)))
    if hold_back:
        kept -= {_spare_qubit(device, qubits) for qubits in device.qubits_of}
    links: dict[tuple[int, int], tuple[int, int]] = {}
    for near, far in device.links:
        a, b = (port if port in kept else device.neighbours[port][0] for port in (near, far))
        links.setdefault((a, b), (near, far))
    edges = [(a, b) for a, b in device.couplers if a in kept and b in kept]
    backwards = {(b, a): (far, near) for (a, b), (near, far) in links.items()}
    return Coupling(sorted(kept), [*edges, *links], links | backwards)


def by_distance(device: Device, roots: Iterable[int], within: Collection[int]) -> dict[int, int]:
    """The qubits that couplers lead to from the roots, nearest first, each with the one before."""
    before = {root: root for root in roots}
    queue = deque(before)
    while queue:
        qubit = queue.popleft()
        for other in device.neighbours[qubit]:
            if other in within and other not in before:
                before[other] = qubit
                queue.append(other)
    return before


def _spare_qubit(device: Device, chip: range) -> int:
    """The nearest to a port of those without which the chip stays connected. Ports come last."""
    ports = sorted({port for link in device.links for port in link if port in chip})
    order = sorted(by_distance(device, ports, chip), key=ports.__contains__)
    return next(qubit for qubit in order if _is_connected(device, set(chip) - {qubit}))


def _is_connected(device: Device, qubits: set[int]) -> bool:
    return len(by_distance(device, [min(qubits)], qubits)) == len(qubits)
