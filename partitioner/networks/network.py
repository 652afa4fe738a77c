"""The QPUs that a circuit is spread over."""

import os
from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from qiskit.providers import BackendV2
from qiskit.transpiler import Target
from scipy.sparse import csgraph

from partitioner.compiled import Array
from partitioner.errors import InputError, whole_number
from partitioner.networks.checks import (
    MAX_CAPACITY,
    MAX_QPUS,
    adjacency,
    check_connected,
    checked_limit,
)
from partitioner.networks.chip import Chip
from partitioner.networks.file import read_network
from partitioner.networks.given_chips import ChipLike, checked_chip_links, checked_chips
from partitioner.networks.links import LinkFigures, Links, checked_links, is_list
from partitioner.networks.ports import Ports, checked_spare, fewest_spare
from partitioner.networks.shapes import Link

Limits = int | Iterable[int | None] | None
_UNWIRED: dict[str, Any] = {
    "chips": (),
    "ports": (),
    "port_figures": (),
    "_asked": (),
    "_origin": None,
}


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """QPUs, each with its data and communication qubits, and the links that carry e-bits.

    Args:
        capacities: The data qubits of each QPU.
        links: "all_to_all", "line", "ring", "grid", "star", or pairs of QPUs, numbered from 0.
            A pair with figures of its own is `{"between": (0, 1), "seconds": 0.01, "error": 0.03}`,
            and with `"channels": 2` it makes two pairs at once.
        comm_qubits: The communication qubits of every QPU, or of each. None is no limit.

    Attributes:
        links: Every linked pair, in order, with the lower QPU first.
        comm_qubits: One entry for each QPU.
        link_figures: The links that have a time or an error of their own.
        channels: The pairs that each of `links` makes at once. It is empty if all make one.
        qpu_qubits: Each QPU's qubits in all, if the network is `from_sizes`, and else None.
        gates_per_copy: The most two-qubit gates that a copy may serve, as `partition` was told.
        chips: Each QPU's physical qubits and couplers, if the network is `from_chips`.
        ports: The qubits on which each link of such a network ends.
        port_figures: Those of each of `ports`, if two QPUs have links that differ, and else none.
            `link_figures` then has those of their first link.

    >>> network = Network([5, 3, 3], links="line", comm_qubits=2)
    >>> network.qpus, network.links, network.comm_qubits
    (3, ((0, 1), (1, 2)), (2, 2, 2))
    """

    capacities: tuple[int, ...]
    links: tuple[Link, ...]
    comm_qubits: tuple[int | None, ...]
    link_figures: tuple[LinkFigures, ...] = ()
    channels: tuple[int, ...] = ()
    qpu_qubits: tuple[int, ...] | None = None
    gates_per_copy: int | None = None
    chips: tuple[Chip, ...] = ()
    ports: tuple[Ports, ...] = ()
    port_figures: tuple[LinkFigures, ...] = ()
    # The file that describes the chips, and the line on which they start.
    _origin: tuple[Path, int] | None = field(default=None, compare=False)
    # The `comm_qubits` that were given for chips, and so are never lowered to make a circuit fit.
    _asked: tuple[int | None, ...] = field(default=(), compare=False)

    def __init__(
        self, capacities: Iterable[int], links: Links = "all_to_all", comm_qubits: Limits = None
    ) -> None:
        checked = tuple(whole_number("A QPU's capacity", c, 1, MAX_CAPACITY) for c in capacities)
        qpus = whole_number("The number of QPUs", len(checked), 1, MAX_QPUS)
        object.__setattr__(self, "capacities", checked)
        found, channels = checked_links(links, qpus)
        own = tuple(link for link in found if link != LinkFigures(link.between))
        object.__setattr__(self, "links", tuple(link.between for link in found))
        object.__setattr__(self, "link_figures", own)
        object.__setattr__(self, "channels", channels if set(channels) - {1} else ())
        object.__setattr__(self, "comm_qubits", _limits(comm_qubits, qpus))
        check_connected(self.links, [str(qpu) for qpu in range(qpus)])

    @staticmethod
    def from_sizes(qpu_qubits: Iterable[int], links: Links = "all_to_all") -> "Network":
        """QPUs with so many qubits in all, of which any may hold data or a copy at any time.

        `capacities` are then the most that can be homes. The rest, in `comm_qubits`, is one qubit
        for a pair, and a second on a QPU that must pass pairs on.

        >>> Network.from_sizes([7, 7, 5], links="line").capacities
        (6, 5, 4)
        """
        sizes = tuple(whole_number("qpu_qubits", n, 1, MAX_CAPACITY) for n in qpu_qubits)
        return with_sizes(Network(sizes, links), sizes)

    @staticmethod
    def from_chips(
        chips: Iterable[ChipLike],
        links: Iterable[Mapping[str, Any]] = (),
        comm_qubits: Limits = None,
    ) -> "Network":
        """QPUs whose two-qubit gates run on couplers, and whose links end on ports.

        Args:
            chips: For each QPU, a shape ("grid 4x4", "line 8", "ring 8" or "heavy_hex 3"), a list
                of couplers, a number of qubits that are all coupled, or a Qiskit backend or
                `Target`. With native gates, `{"coupling": "line 8", "basis": ["cz", "u"]}`.
            links: Each as in `{"between": (0, 1), "ports": (7, 0)}`, with any `seconds` and
                `error`. A port may serve several links, and two QPUs may have several.
            comm_qubits: How many qubits of every chip, or of each, a placement must leave free for
                pairs and copies. The rest are its capacity. The default is 2, or 1 if a circuit
                would not fit otherwise and the chip need not pass pairs on.

        >>> pair = Network.from_chips(["grid 2x3", 4], [{"between": (0, 1), "ports": (5, 0)}])
        >>> pair.capacities, pair.chips[0], pair.ports[0].qubits
        ((4, 2), <Chip: 6 qubits, 7 couplers>, (5, 0))
        """
        found = checked_chips(chips)
        figures_of = checked_chip_links(links, found)
        first = {own.between: own for own in reversed(figures_of.values())}
        network = Network([1] * len(found), first.keys())
        differ = any(own != first[own.between] for own in figures_of.values())
        vars(network).update(
            link_figures=tuple(first[k] for k in network.links if first[k] != LinkFigures(k)),
            chips=found,
            ports=tuple(figures_of),
            port_figures=tuple(figures_of.values()) if differ else (),
        )
        return with_spare(network, comm_qubits)

    @staticmethod
    def from_backends(
        backends: Iterable[BackendV2 | Target],
        links: Iterable[Mapping[str, Any]] = (),
        comm_qubits: Limits = None,
    ) -> "Network":
        """`from_chips`, for Qiskit's backends or `Target`s.

        Each gives its chip's couplers, native gates, times, errors and coherence times. Couplers
        and qubits with an error of 1 are not used.

        >>> from qiskit.providers.fake_provider import GenericBackendV2
        >>> backend = GenericBackendV2(3, ["cz", "rz", "sx"], coupling_map=[[0, 1], [1, 2]])
        >>> pair = Network.from_backends([backend] * 2, [{"between": (0, 1), "ports": (2, 0)}])
        >>> pair.chips[0].basis, pair.has_figures
        (('cz', 'rz', 'sx'), True)
        """
        return Network.from_chips(backends, links, comm_qubits)

    @staticmethod
    def from_file(path: str | os.PathLike[str]) -> "Network":
        """The network that a YAML or JSON file describes, or one of TeleSABRE's device files."""
        qpus, links, limits, line, is_sized = read_network(path)
        if is_sized:
            return Network.from_sizes(qpus, links)
        if not isinstance(qpus[0], Chip):
            return Network(qpus, links, limits)
        network = Network.from_chips(qpus, links, limits)
        vars(network)["_origin"] = Path(path), line
        return network

    def __repr__(self) -> str:
        if self.chips:
            sizes = tuple(chip.qubits for chip in self.chips)
            return f"<Network: chips of {sizes} qubits, {len(self.ports)} links>"
        links = "" if self.all_to_all else f", links={self.links}"
        limits = f", comm_qubits={self.comm_qubits}" if self.limited else ""
        names = ("link_figures", "channels", "gates_per_copy")
        rest = "".join(f", {name}={own}" for name in names if (own := getattr(self, name)))
        if self.qpu_qubits:
            return f"Network(qpu_qubits={self.qpu_qubits}{links}{rest})"
        return f"Network(capacities={self.capacities}{links}{limits}{rest})"

    @property
    def qpus(self) -> int:
        return len(self.capacities)

    @property
    def all_to_all(self) -> bool:
        """Whether every two QPUs are linked."""
        return 2 * len(self.links) == self.qpus * (self.qpus - 1)

    @property
    def limited(self) -> bool:
        """Whether any QPU has a limit on its communication qubits."""
        return any(limit is not None for limit in self.comm_qubits)

    @property
    def ideal(self) -> bool:
        """Whether it is all to all, and without limits on communication qubits or on copies."""
        return self.all_to_all and not self.limited and not self.gates_per_copy

    @property
    def has_figures(self) -> bool:
        """Whether any chip has times or errors of its own."""
        return any(chip.coupler_figures or chip.qubit_figures for chip in self.chips)

    @cached_property
    def distances(self) -> Array:
        """(QPUs, QPUs) the fewest links between each two."""
        found = csgraph.shortest_path(adjacency(self.links, self.qpus), directed=False)
        distances = found.astype(np.int32)
        distances.flags.writeable = False
        return distances


def changed(network: Network, **fields: Any) -> Network:
    """A copy with other values, which are known to be valid."""
    new = copy(network)
    vars(new).update(fields)
    if "links" in fields:
        vars(new).pop("distances", None)
    return new


def sizes_of(network: Network) -> tuple[int, ...]:
    """Each QPU's qubits in all. It is empty if they are split into data and communication."""
    return network.qpu_qubits or tuple(len(chip.working) for chip in network.chips)


def with_limits(network: Network, comm_qubits: Limits) -> Network:
    """The same capacities and links, without any chips or sizes."""
    limits = _limits(comm_qubits, network.qpus)
    return changed(network, comm_qubits=limits, qpu_qubits=None, **_UNWIRED)


def with_sizes(network: Network, qpu_qubits: Sequence[int]) -> Network:
    """The same links, between QPUs with so many qubits in all."""
    sized = changed(with_limits(network, None), qpu_qubits=tuple(qpu_qubits))
    return with_spare(sized, fewest_spare(network.links, network.qpus))


def with_links(network: Network, links: Iterable[Link]) -> Network:
    """The same QPUs, without any chips, on links that are all alike."""
    new = changed(network, links=tuple(links), link_figures=(), channels=())
    return with_sizes(new, new.qpu_qubits) if new.qpu_qubits else changed(new, **_UNWIRED)


def with_spare(network: Network, comm_qubits: Limits) -> Network:
    """The same sizes, with so many qubits of each QPU set aside, and the rest as its capacity."""
    sizes = sizes_of(network)
    fewest = fewest_spare(network.links, network.qpus)
    wanted = _per_qpu(comm_qubits, network.qpus)
    spare = tuple(map(checked_spare, map(str, range(network.qpus)), sizes, wanted, fewest))
    capacities = tuple(size - own for size, own in zip(sizes, spare, strict=True))
    asked = tuple(None if own is None else count for own, count in zip(wanted, spare, strict=True))
    return changed(network, capacities=capacities, comm_qubits=spare, _asked=asked)


def with_room_left(network: Network, home: Array) -> Network:
    """The same chips, with all that a placement's homes leave empty in every layer set aside."""
    loads = [max(1, (home == qpu).sum(axis=1).max()) for qpu in range(network.qpus)]
    return with_spare(network, np.subtract(sizes_of(network), loads).tolist())


def _limits(limits: Any, qpus: int) -> tuple[int | None, ...]:
    if not is_list(limits):
        return (checked_limit(limits, "Each QPU", qpus),) * qpus
    each = enumerate(_per_qpu(limits, qpus))
    return tuple(checked_limit(limit, f"QPU {qpu}", qpus) for qpu, limit in each)


def _per_qpu(limits: Any, qpus: int) -> Sequence[Any]:
    limits = list(limits) if is_list(limits) else [limits] * qpus
    if len(limits) != qpus:
        raise InputError(
            f"The list of communication qubits has {len(limits)} entries for {qpus} QPUs."
        )
    return limits
