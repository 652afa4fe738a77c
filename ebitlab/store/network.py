"""A network as results record it. `ebitlab partition` needs this, and not the slow PyArrow."""

from typing import Any

from partitioner import Network


def network_columns(network: Network) -> dict[str, Any]:
    """`links` is None if all are there, and `comm_qubits` if none is limited."""
    return {
        "qpus": network.qpus,
        "capacities": list(network.capacities),
        "links": None if network.all_to_all else list(map(list, network.links)),
        "comm_qubits": list(network.comm_qubits) if network.limited else None,
    }
