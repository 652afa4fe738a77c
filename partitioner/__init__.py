"""Partition quantum circuits over several QPUs. These names are the package's whole public API.

Each is imported when it is first used, so that what only reads results needs no Qiskit or Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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
_HOMES = {
    "anneal.method": ("Anneal",),
    "api": ("draw_hypergraph", "partition"),
    "checking.check": ("check",),
    "circuit.layered": ("LayeredCircuit",),
    "circuit.to_qiskit": ("to_qiskit",),
    "compilers": ("Compiler",),
    "distributed.circuit": ("DistributedCircuit",),
    "errors": ("InputError", "InputWarning", "PlacementError", "SkipError", "VerificationError"),
    "exact.method": ("Exact",),
    "lowering.lower": ("lower",),
    "multilevel.methods": ("MultilevelFM",),
    "networks.hardware": ("Hardware",),
    "networks.network": ("Network",),
    "placement": ("Method", "Placement"),
    "result": ("Result",),
    "rewriting.method": ("Resynth",),
    "timing.figures": ("Timing",),
}

if not TYPE_CHECKING:  # or any misspelt name would pass

    def __getattr__(name: str) -> Any:
        for module, names in _HOMES.items():
            if name in names:
                value = globals()[name] = getattr(import_module(f"partitioner.{module}"), name)
                return value
        raise AttributeError(f"module 'partitioner' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
