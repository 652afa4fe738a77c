"""Partition quantum circuits over several QPUs. These names are the package's whole public API."""

from partitioner.anneal.method import Anneal
from partitioner.api import draw_hypergraph, partition
from partitioner.checking.check import check
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.to_qiskit import to_qiskit
from partitioner.compilers import Compiler
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.errors import (
    InputError,
    InputWarning,
    PlacementError,
    SkipError,
    VerificationError,
)
from partitioner.exact.method import Exact
from partitioner.lowering.lower import lower
from partitioner.multilevel.methods import MultilevelFM
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network
from partitioner.placement import Method, Placement
from partitioner.result import Result
from partitioner.rewriting.method import Resynth
from partitioner.timing.figures import Timing

__all__ = [
    "Anneal",
    "Compiler",
    "DistributedCircuit",
    "Exact",
    "Hardware",
    "InputError",
    "InputWarning",
    "LayeredCircuit",
    "Method",
    "MultilevelFM",
    "Network",
    "Placement",
    "PlacementError",
    "Result",
    "Resynth",
    "SkipError",
    "Timing",
    "VerificationError",
    "check",
    "draw_hypergraph",
    "lower",
    "partition",
    "to_qiskit",
]
