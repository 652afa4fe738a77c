"""Distribute quantum circuits over QPUs, and compare the methods that do so.

These names are the whole public API. Each is imported when it is first used, so that the command's
help is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ebitlab import clashes, forwarding

if TYPE_CHECKING:
    from baselines import (
        Disqco,
        FgpRoee,
        MemqDqc,
        MtKaHyPar,
        Naive,
        PytketDqc,
        QiskitSabre,
        TeleSabre,
    )
    from ebitlab import families
    from ebitlab.library.history import plot_history
    from ebitlab.library.methods import partition
    from ebitlab.library.reproduction import Reproduction
    from ebitlab.library.results import plot, read_results, table
    from ebitlab.library.sizing import size
    from ebitlab.library.study import benchmark
    from partitioner import (
        Anneal,
        Compiler,
        DistributedCircuit,
        Exact,
        Hardware,
        InputError,
        InputWarning,
        LayeredCircuit,
        Method,
        MultilevelFM,
        Network,
        Placement,
        PlacementError,
        Result,
        Resynth,
        SkipError,
        Timing,
        VerificationError,
        check,
        draw_hypergraph,
        lower,
        to_qiskit,
    )

__version__ = "0.1.0"
__all__ = [
    "Anneal",
    "Compiler",
    "Disqco",
    "DistributedCircuit",
    "Exact",
    "FgpRoee",
    "Hardware",
    "InputError",
    "InputWarning",
    "LayeredCircuit",
    "MemqDqc",
    "Method",
    "MtKaHyPar",
    "MultilevelFM",
    "Naive",
    "Network",
    "Placement",
    "PlacementError",
    "PytketDqc",
    "QiskitSabre",
    "Reproduction",
    "Result",
    "Resynth",
    "SkipError",
    "TeleSabre",
    "Timing",
    "VerificationError",
    "__version__",
    "benchmark",
    "check",
    "draw_hypergraph",
    "families",
    "lower",
    "partition",
    "plot",
    "plot_history",
    "read_results",
    "size",
    "table",
    "to_qiskit",
]
_HOMES = {
    "partition": "ebitlab.library.methods",
    "Reproduction": "ebitlab.library.reproduction",
    "plot_history": "ebitlab.library.history",
    "benchmark": "ebitlab.library.study",
    "size": "ebitlab.library.sizing",
    **dict.fromkeys(("plot", "read_results", "table"), "ebitlab.library.results"),
    **dict.fromkeys(
        (
            "Disqco",
            "FgpRoee",
            "MemqDqc",
            "MtKaHyPar",
            "Naive",
            "PytketDqc",
            "QiskitSabre",
            "TeleSabre",
        ),
        "baselines",
    ),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'ebitlab' has no attribute {name!r}")
    if name == "families":
        return import_module("ebitlab.families")
    return getattr(import_module(_HOMES.get(name, "partitioner")), name)


def __dir__() -> list[str]:
    return __all__


clashes.check_imports()
forwarding.install()
