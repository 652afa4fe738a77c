"""The text of each track's `network.yaml`. Links and couplers are written out, one to a line."""

from collections.abc import Iterable, Sequence

from partitioner import Network
from partitioner.networks.request import default_capacity

# For each coupling, its ports in the order in which links take them
_PORTS = {
    "grid 3x4": (4, 7, 1, 10),
    "grid 4x4": (4, 11, 2, 13),
    "grid 5x5": (10, 14, 2, 22),
    "grid 6x6": (12, 23, 3, 32),
    "heavy_hex 3": (2, 6),
    "heavy_hex 5": (4, 20),
}


def ideal(qubits: int, qpus: int) -> str:
    sizes = [f"{{data_qubits: {default_capacity(qubits, qpus)}}}"] * qpus
    return _text(sizes, map(list, _links(qpus, "all_to_all")))


def sized(qubits: int, qpus: int, shape: str, spare: int) -> str:
    sizes = [f"{{qpu_qubits: {-(-qubits // qpus) + spare}}}"] * qpus
    return _text(sizes, map(list, _links(qpus, shape)))


def chips(qubits: int, qpus: int, shape: str, coupling: str) -> str:
    """Each chip has four qubits to spare or more."""
    (chip,) = Network.from_chips([coupling], []).chips
    assert qubits <= qpus * (chip.qubits - 4)
    described = f"{{qubits: {chip.qubits}, coupling: {sorted(map(list, chip.couplers))}}}"
    free = [list(_PORTS[coupling]) for _ in range(qpus)]
    links = [
        f"{{between: [{a}, {b}], ports: [{free[a].pop(0)}, {free[b].pop(0)}]}}"
        for a, b in _links(qpus, shape)
    ]
    return _text([described] * qpus, links)


def _links(qpus: int, shape: str) -> Sequence[tuple[int, int]]:
    return Network([1] * qpus, shape).links


def _text(qpus: Iterable[object], links: Iterable[object]) -> str:
    lines = ["qpus:", *(f"  - {qpu}" for qpu in qpus), "links:", *(f"  - {one}" for one in links)]
    return "\n".join([*lines, ""])
