"""A network as results record it. `ebitlab partition` needs this, and not the slow PyArrow."""

from collections.abc import Mapping, Set
from dataclasses import fields, is_dataclass
from typing import Any

from ebitlab.output.plain import as_json, plain
from partitioner import DistributedCircuit, Network, Result
from partitioner.networks.chip import Chip
from partitioner.networks.shapes import Link

_AS_JSON = ("chips", "ports")
# Each is a setting, an attribute of a `Network` and a column.
NETWORK_OPTIONS = ("qpu_qubits", "gates_per_copy", "channels")


def network_columns(network: Network) -> dict[str, Any]:
    """`links` is None if all are there, and `comm_qubits` if none is limited or set aside.

    The other keys are there only if the network has them, so that no other's identity depends on
    them.
    """
    is_split = network.limited and not network.qpu_qubits
    columns = {
        "qpus": network.qpus,
        "capacities": list(network.capacities),
        "links": None if network.all_to_all else list(map(list, network.links)),
        "comm_qubits": list(network.comm_qubits) if is_split else None,
    }
    columns |= {key: plain(own) for key in NETWORK_OPTIONS if (own := getattr(network, key))}
    if network.chips:
        columns |= {"chips": list(map(_chip, network.chips)), "ports": _ports(network)}
    return columns


def stored_network(network: Network) -> dict[str, Any]:
    """The same for a row, which has what is nested as JSON."""
    columns = network_columns(network)
    return columns | {key: as_json(columns[key]) for key in _AS_JSON if key in columns}


def routing_columns(routed: Result | DistributedCircuit, network: Network | None) -> dict[str, Any]:
    """Empty unless the network has chips."""
    if network is None or not network.chips:
        return {}
    return {"swaps": routed.swaps, "two_qubit_depth": routed.two_qubit_depth}


def _chip(chip: Chip) -> dict[str, Any]:
    """All by which two chips can differ. `couplers` is None if all are there."""
    return _described(chip) | ({"couplers": None} if chip.all_to_all else {})


def _ports(network: Network) -> list[dict[str, Any]]:
    """Each link as a file gives it."""
    shared: dict[Link, object] = {link.between: link for link in network.link_figures}
    figures = network.port_figures or [shared.get(link.between, {}) for link in network.ports]
    return [
        _described(own) | {"between": list(between), "ports": list(qubits)}
        for (between, qubits), own in zip(network.ports, figures, strict=True)
    ]


def _described(value: Any) -> Any:
    """A record becomes a dict, without the fields that are empty or that its equality ignores."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value) if field.compare}
    elif hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(key): _described(item) for key, item in value.items() if item not in (None, ())}
    if isinstance(value, list | tuple | Set):
        return list(map(_described, sorted(value) if isinstance(value, Set) else value))
    return plain(value)
