"""The check's front door."""

from os import PathLike

from partitioner.checking.verdict import UNDECIDED, Check
from partitioner.circuit.lowering import CircuitLike
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.networks.network import Network


def check(
    original: CircuitLike,
    distributed: DistributedCircuit | str | PathLike[str],
    network: Network | None = None,
) -> Check:
    """Judge a distributed circuit against its input."""
    if not isinstance(distributed, DistributedCircuit):
        distributed = DistributedCircuit.from_file(distributed)
    ebits = distributed.circuit.count_ops().get("epr", 0)
    return Check(verdict=UNDECIDED, reason="Nothing was tried.", ebits=ebits)
