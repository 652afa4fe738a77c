"""The real memq-dqc.

It runs at its defaults, and `own_ebits` is its `cost`. It is given diagonal one-qubit gates as
`rz`, across which it can keep a copy. Its QPUs are all to all inside. Its remote gates are
placeholders, which are written out:

- `catent` is the cat-entangler from the first data qubit, for one pair, and `catdisent` ends it.
- `rcp`, `rcx`, `rcz` and `rcry` are those gates, with the copy as their control.
- `rswap` is two teleportations, and a local swap of each state into place.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from baselines.peer.assembly import Assembly, Place, Step
from baselines.peer.method import Peer, Program
from partitioner import InputError, Network, SkipError

_ALGORITHMS = ("interaction", "hypergraph")
_REMOTE_GATES = ("rcp", "rcx", "rcz", "rcry")
_CHANNELS = 2  # on each link, as its docs advise: a remote swap needs both


@dataclass(frozen=True, kw_only=True)
class MemqDqc(Peer):
    """memQ's distributed quantum compiler.

    Attributes:
        algo: Its partitioner: "interaction", which is its default, or "hypergraph".
        python: The interpreter that has the library. None is `EBITLAB_MEMQ_PYTHON` if that is set,
            and otherwise the current one.
        timeout: The seconds that the child process may take, or None for no limit.
    """

    program = Program(
        name="memq-dqc",
        module="memq_dqc",
        packages=("memq-dqc", "networkx", "kahypar"),
        variable="EBITLAB_MEMQ_PYTHON",
        advice="run `pip install memq-dqc` in any environment",
        child=Path(__file__).with_name("child.py"),
    )
    algo: str = "interaction"

    def __post_init__(self) -> None:
        if self.algo not in _ALGORITHMS:
            raise InputError(f"Unknown algo {self.algo!r}: choose {' or '.join(_ALGORITHMS)}.")
        super().__post_init__()

    def _settings(self, network: Network, qubits: int) -> dict[str, Any]:
        """Of `qpu_qubits`, all that its links do not need hold data."""
        links = Counter(chain(*network.links))
        needed = [_CHANNELS * links[qpu] for qpu in range(network.qpus)]
        needs = f"memq-dqc needs {_CHANNELS} communication qubits for each link, which"
        settings = {"algo": self.algo, "channels": _CHANNELS}
        if network.qpu_qubits:
            room = [size - own for size, own in zip(network.qpu_qubits, needed, strict=True)]
            if min(room) < 1 or sum(room) < qubits:
                raise SkipError(f"{needs} leaves too few of the QPUs' qubits for data.")
            return settings | {"capacities": room}
        for qpu, (own, limit) in enumerate(zip(needed, network.comm_qubits, strict=True)):
            if limit is not None and limit < own:
                raise SkipError(f"{needs} makes {own} on QPU {qpu}, where the limit is {limit}.")
        return settings

    def _expand(self, steps: list[Step], assembly: Assembly) -> None:
        """Each placeholder names two data qubits, and then its pairs in the same order of QPUs."""
        root_of: dict[Place, Place] = {}  # of each live copy
        for step in steps:
            if step.name == "catent":
                root, _, half, copy = step.places
                assembly.entangle(root, half, copy)
                root_of[copy] = root
            elif step.name == "catdisent":
                root, _, _, copy = step.places
                assembly.disentangle(copy, root)
                del root_of[copy]
            elif step.name in _REMOTE_GATES:
                control, target, _, copy = step.places
                if root_of.get(copy) != control:
                    raise ValueError(f"the control of an {step.name} has no copy where it says")
                assembly.add(Step(step.name[1:], [copy, target], step.angles))
            elif step.name == "rswap":
                _swap(assembly, *step.places)
            else:
                assembly.add(step)


def _swap(assembly: Assembly, a: Place, b: Place, *pairs: Place) -> None:
    """Two teleportations: each qubit is ended on its copy, which then takes the vacant place."""
    half_a, copy_of_a, copy_of_b, half_b = pairs
    for root, half, copy in ((a, half_a, copy_of_a), (b, half_b, copy_of_b)):
        assembly.entangle(root, half, copy)
        assembly.disentangle(root, copy)
    assembly.add(Step("swap", [copy_of_a, b], []))
    assembly.add(Step("swap", [copy_of_b, a], []))
