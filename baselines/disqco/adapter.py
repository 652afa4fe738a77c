"""The real DISQCO.

It runs `FiducciaMattheyses.multilevel_partition` at its defaults, and then
`PartitionedCircuitExtractor`. `own_ebits` is its `best_cost`. It writes out its own protocols, so
only its blocks are opened. It measures every qubit at the end, and those measurements give the
final layout and are then left out. Each of its passes reseeds Python's generator from the system,
so that call is turned off, and runs repeat.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from baselines.peer.assembly import Assembly, Step
from baselines.peer.method import Peer, Program
from partitioner import Network, SkipError
from partitioner.errors import flag


@dataclass(frozen=True, kw_only=True)
class Disqco(Peer):
    """The multilevel partitioner and the circuit extractor of the paper's authors.

    Attributes:
        group_gates: Its setting of that name: whether gates may share a copy.
        python: The interpreter that has DISQCO and Qiskit 1. None is `EBITLAB_DISQCO_PYTHON` if
            that is set, and otherwise the current one.
        timeout: The seconds that the child process may take, or None for no limit.
    """

    program = Program(
        name="DISQCO",
        module="disqco",
        packages=("bosonic-disqco", "qiskit", "numpy"),
        variable="EBITLAB_DISQCO_PYTHON",
        advice="in a new environment install qiskit==1.2.4, qiskit-aer==0.15.1, networkx, "
        "matplotlib, pylatexenc and tqdm, then https://github.com/dqc-community/DISQCO with "
        "`pip install --no-deps`",
        child=Path(__file__).with_name("child.py"),
    )
    group_gates: bool = True

    def __post_init__(self) -> None:
        flag("group_gates", self.group_gates)
        super().__post_init__()

    def _settings(self, network: Network, qubits: int) -> dict[str, Any]:
        if network.limited:
            limit = "limit on a QPU's qubits in all" if network.qpu_qubits else "limit"
            raise SkipError(
                f"DISQCO adds communication qubits as it needs them, and takes no {limit}."
            )
        return {"group_gates": self.group_gates, "all_to_all": network.all_to_all}

    def _expand(self, steps: list[Step], assembly: Assembly) -> None:
        """It writes out its own protocols, so nothing is added."""
        for step in steps:
            assembly.add(step)
