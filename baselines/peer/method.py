"""A compiling method that is someone else's program."""

import math
import os
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from qiskit import QuantumCircuit

from baselines.peer.assembly import COMM, DATA, Assembly, Place, Step
from baselines.peer.problem import Gate, problem_for
from baselines.peer.process import ChildError, ask
from partitioner import DistributedCircuit, InputError, Network, SkipError

_SECONDS_FOR_VERSIONS = 60


@dataclass(frozen=True)
class Program:
    """What is fixed about a peer.

    Attributes:
        name: What messages call it.
        module: The one that it is imported as.
        packages: Those whose versions decide its answers.
        variable: The environment variable that can name its interpreter.
        advice: How to install it.
        child: The file whose `answer(request)` runs it.
    """

    name: str
    module: str
    packages: tuple[str, ...]
    variable: str
    advice: str
    child: Path


@dataclass(frozen=True, kw_only=True)
class Peer(ABC):
    """Hands a program the gates, the network and the seed, and writes down the circuit it builds.

    A child answers `{"skipped": reason}`, or else with `steps`, the places where each qubit
    `starts` and `ends`, its own count as `ebits`, the `seconds` that its search took, and any
    `details`.

    Attributes:
        python: The interpreter that has the program. None is the one that the program's
            environment variable names, and without that the current one.
        timeout: The seconds that the child process may take, or None for no limit.
    """

    program: ClassVar[Program]
    python: str | None = None
    timeout: float | None = 600

    def __post_init__(self) -> None:
        check_timeout(self.timeout)

    def compile(self, circuit: QuantumCircuit, network: Network, seed: int) -> DistributedCircuit:
        """Raises `SkipError`, `TimeoutError` or `ChildError` where there is no circuit."""
        problem = problem_for(self.program.name, circuit)
        qubits = len(problem.output_qubit)
        answer = self._answer(qubits, problem.gates, network, seed)
        try:
            starts, ends = ([_place(x, network) for x in answer[key]] for key in ("starts", "ends"))
            if not all(len(layout) == len({*layout}) == qubits for layout in (starts, ends)):
                raise ValueError("its layouts do not give each qubit a place of its own")
            assembly = Assembly()
            self._expand([_step(step, network) for step in answer["steps"]], assembly)
        except (ValueError, TypeError, LookupError) as error:
            cause = error if type(error) is ValueError else "it is incomplete or malformed"
            raise ChildError(f"{self.program.name}'s circuit cannot be read: {cause}.") from error
        details = {"versions": answer["versions"], "own_ebits": answer["ebits"]} | answer["details"]
        return assembly.finish(problem, starts, ends, details=details, seconds=answer["seconds"])

    def versions(self) -> dict[str, str]:
        """Those of the program's environment. Without the program there are none."""
        key = (self.program, interpreter(self))
        if key not in _versions:
            with suppress(InputError, TimeoutError, ChildError, KeyError):  # `compile` will say
                _versions[key] = self._ask({}, _SECONDS_FOR_VERSIONS)["versions"]
        return dict(_versions.get(key, {}))

    @abstractmethod
    def _settings(self, network: Network, qubits: int) -> dict[str, Any]:
        """What its child needs besides, and other `capacities` if it splits `qpu_qubits` itself.

        Raises `SkipError` for a network that it cannot take.
        """

    @abstractmethod
    def _expand(self, steps: list[Step], assembly: Assembly) -> None:
        """Add the steps, with the program's own instructions written out as it defines them."""

    def _answer(
        self, qubits: int, gates: list[Gate], network: Network, seed: int, **more: Any
    ) -> dict[str, Any]:
        name = self.program.name
        if network.chips:
            raise SkipError(
                f"{name} is run without couplers and ports, and this network has chips."
            )
        if network.gates_per_copy:
            raise SkipError(f"{name} takes no limit on the gates that one copy serves.")
        if network.qpus == 1:
            raise SkipError(f"{name} needs at least two QPUs.")
        if all(len(operands) == 1 for operands, _ in gates):
            raise SkipError(f"{name} cannot handle a circuit without a two-qubit gate.")
        request: dict[str, Any] = {
            "child": str(self.program.child),
            "qubits": qubits,
            "gates": gates,
            "capacities": network.capacities,
            "links": network.links,
            "seed": seed % 2**31,
            **self._settings(network, qubits),
            **more,
        }
        request["capacities"] = [min(capacity, qubits) for capacity in request["capacities"]]
        answer = self._ask(request, self.timeout)
        if "missing" in answer:
            raise SkipError(
                f"{name} is not available (no module {answer['missing']}): {self.program.advice}, "
                f"and name that interpreter in method.python or {self.program.variable}."
            )
        if "skipped" in answer:
            raise SkipError(f"{name} was not run: {answer['skipped']}.")
        if not (
            is_count(answer.get("ebits"))
            and is_number(answer.get("seconds"))
            and answer["seconds"] >= 0
            and all(isinstance(answer.get(key), dict) for key in ("versions", "details"))
        ):
            raise ChildError(f"{name}'s answer is incomplete or malformed.")
        return answer

    def _ask(self, request: dict[str, Any], timeout: float | None) -> dict[str, Any]:
        wanted = {"module": self.program.module, "packages": self.program.packages}
        return ask(self.program.name, interpreter(self), wanted | request, timeout)


_versions: dict[tuple[Program, str], dict[str, str]] = {}


def interpreter(peer: Peer) -> str:
    named = peer.python or os.environ.get(peer.program.variable) or sys.executable
    return os.path.expanduser(str(named))  # noqa: PTH111 (it may be a bare command)


def check_timeout(timeout: Any) -> None:
    if timeout is not None and not (is_number(timeout) and timeout > 0):
        raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}.")


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)


def is_count(value: Any) -> bool:
    return type(value) is int and 0 <= value < 2**63


def _place(given: Any, network: Network) -> Place:
    place = Place(*given)
    if not (is_count(place.qpu) and place.qpu < network.qpus and place.kind in (DATA, COMM)):
        raise ValueError(f"the network has no qubit {given}")
    return place


def _step(given: Any, network: Network) -> Step:
    step = Step(*given)
    if not all(map(is_number, step.angles)):
        raise ValueError(f"an angle of {step.name} is not a number")
    return step._replace(places=[_place(place, network) for place in step.places])
