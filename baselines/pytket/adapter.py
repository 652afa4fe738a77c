"""The real pytket-dqc, in a child process, because it can exit or crash its interpreter."""

import json
import math
import os
import signal
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from partitioner import InputError, LayeredCircuit, Network, SkipError
from partitioner.circuit.operations import BARRIER, CP, MEASURE, RESET

UPSTREAM = "https://github.com/CQCL/pytket-dqc"
_CHILD = Path(__file__).with_name("child.py")
_DISTRIBUTORS = {
    "p": "PartitioningHeterogeneous",
    "pe": "PartitioningHeterogeneousEmbedding",
    "esd": "CoverEmbeddingSteinerDetached",
}


class Report(NamedTuple):
    """What the library says of its own answer. No circuit of ours backs the count."""

    ebits: int
    seconds: float
    details: dict[str, Any]


class ChildError(RuntimeError):
    """The library crashed, or its answer cannot be right."""


@dataclass(frozen=True, kw_only=True)
class PytketDqc:
    """One of pytket-dqc's workflows. It reports a count, and gives no placement.

    Attributes:
        workflow: "p", "pe" or "esd".
        python: The interpreter that has the library. None is `EBITLAB_PYTKET_PYTHON` if that is
            set, and otherwise the current one.
        timeout: The seconds that the child process may take, or None for no limit.
    """

    workflow: str
    python: str | None = None
    timeout: float | None = 600

    def __post_init__(self) -> None:
        if not isinstance(self.workflow, str) or self.workflow not in _DISTRIBUTORS:
            raise InputError(f"Unknown workflow {self.workflow!r}: choose p, pe or esd.")
        if self.timeout is not None and not (_is_number(self.timeout) and self.timeout > 0):
            raise InputError(f"timeout must be a positive number of seconds, not {self.timeout!r}.")

    def report(self, circuit: LayeredCircuit, network: Network, seed: int) -> Report:
        """Raises `SkipError`, `TimeoutError` or `ChildError` where there is no count."""
        if network.qpus == 1:
            raise SkipError("pytket-dqc needs at least two QPUs.")
        if not len(circuit.gates):
            raise SkipError("pytket-dqc cannot handle a circuit without a two-qubit gate.")
        if network.limited:
            raise SkipError(
                "pytket-dqc's count takes no account of a limit on communication qubits."
            )
        gates, substituted = unitary_gates(circuit, seed)
        request = {
            "distributor": _DISTRIBUTORS[self.workflow],
            "qubits": circuit.qubits,
            "gates": gates,
            "capacities": [min(capacity, circuit.qubits) for capacity in network.capacities],
            "links": network.links,
            "seed": seed % 2**31,
        }
        answer = self._ask(request)
        if "missing" in answer:
            raise SkipError(
                f"pytket-dqc is not available (no module {answer['missing']}): install ebitlab's "
                f"`pytket` extra, then the library from {UPSTREAM} with `pip install --no-deps`; "
                "or set method.python to an interpreter that has it."
            )
        if "skipped" in answer:
            raise SkipError(f"pytket-dqc was not run: {answer['skipped']}.")
        _check(answer, circuit.qubits, network)
        details = {
            "versions": answer["versions"],
            "two_qubit_gates_after_dqc_pass": answer["two_qubit_gates"],
            "substituted_gates": substituted,
        }
        return Report(answer["ebits"], answer["seconds"], details)

    def _ask(self, request: dict[str, Any]) -> dict[str, Any]:
        python = interpreter(self)
        with tempfile.TemporaryDirectory() as folder:
            asked, answered, log = (Path(folder, name) for name in ("request", "answer", "log"))
            asked.write_text(json.dumps(request))
            code = _run([python, str(_CHILD), str(asked), str(answered)], log, self.timeout)
            if code or not answered.exists():
                lines = log.read_bytes()[-2000:].decode(errors="replace").strip().splitlines()
                said = f": {lines[-1].strip()}" if lines else ""
                raise ChildError(f"pytket-dqc {_ending(code)} without an answer{said}")
            try:
                answer = json.loads(answered.read_bytes())
            except ValueError:
                answer = None
        if not isinstance(answer, dict):
            raise ChildError("pytket-dqc's answer is unreadable.")
        return answer


def interpreter(method: PytketDqc) -> str:
    named = method.python or os.environ.get("EBITLAB_PYTKET_PYTHON") or sys.executable
    return os.path.expanduser(str(named))  # noqa: PTH111 (it may be a bare command)


def unitary_gates(circuit: LayeredCircuit, seed: int) -> tuple[list[Any], int]:
    """The qubits and half turns of each U and CP gate, and how many of the gates are substitutes.

    The library takes only unitary circuits with numbers for angles. A measurement, a reset or a
    conditioned gate becomes a gate with random angles, and so does an unbound angle. Such a U
    ends its qubit's links just as the original does, and such a CP cannot cancel or be embedded.
    """
    ops = circuit.operations
    half_turns = ops.angles / math.pi
    is_cp = ops.kind == CP
    not_a_plain_gate = (ops.condition >= 0) | np.isin(ops.kind, (MEASURE, RESET))
    unknown = (np.isnan(half_turns) | not_a_plain_gate[:, None]) & (ops.kind != BARRIER)[:, None]
    half_turns[unknown] = np.random.default_rng([seed, 3]).uniform(0.1, 0.4, unknown.sum())
    gates = [
        (qubits, angles[:1]) if two else (qubits[:1], angles)
        for qubits, angles, two in zip(ops.qubits.tolist(), half_turns.tolist(), is_cp, strict=True)
        if qubits[0] >= 0
    ]
    return gates, int(unknown.any(axis=1).sum())


def _run(command: list[str], log: Path, timeout: float | None) -> int:
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    env = os.environ | threads | {"PYTHONHASHSEED": "0"}  # ESD's answer depends on the hash seed
    with log.open("wb") as output:
        try:
            child = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, env=env
            )
        except OSError as error:
            raise InputError(f"Cannot run {command[0]} for pytket-dqc: {error.strerror}.") from None
        try:
            return child.wait(timeout)
        except subprocess.TimeoutExpired:
            raise TimeoutError(f"pytket-dqc did not finish within {timeout:g} s.") from None
        finally:
            child.kill()
            child.wait()


def _ending(code: int) -> str:
    return f"was killed ({signal.strsignal(-code)})" if code < 0 else f"exited with code {code}"


def _check(answer: dict[str, Any], qubits: int, network: Network) -> None:
    counts, home = [answer.get("ebits"), answer.get("two_qubit_gates")], answer.get("home")
    if not (
        isinstance(home, list)
        and len(home) == qubits
        and all(type(number) is int and 0 <= number < 2**63 for number in counts + home)
        and max(home) < network.qpus
        and _is_number(answer.get("seconds"))
        and answer["seconds"] >= 0
        and isinstance(answer.get("versions"), dict)
    ):
        raise ChildError("pytket-dqc's answer is incomplete or malformed.")
    for qpu, load in Counter(home).items():
        if load > network.capacities[qpu]:
            raise ChildError(
                f"pytket-dqc put {load} qubits on QPU {qpu}, "
                f"above its capacity of {network.capacities[qpu]}."
            )


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
