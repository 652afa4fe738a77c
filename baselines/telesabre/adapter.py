"""The real TeleSABRE.

Its printed trace is followed, less the moves that its safety valve takes back. Each teleportation
and telegate is written on the qubits that it names, and nothing is mended. Its JSON report is
turned off, as that grows with gates × steps, and keeps it from abandoning an attempt that is stuck.
A trace that contradicts its own counts gives a `failed` row.

`seconds` is its own processor time over all attempts, printing included. `details` has `own_ebits`,
`own_swaps`, `telegates`, `attempts`, and as `versions` hashes of the executable and its settings.
"""

import hashlib
import json
import os
import shutil
import tempfile
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from baselines.peer.method import check_timeout
from baselines.peer.process import ChildError
from baselines.routed.device import Device
from baselines.routed.gates import Gates, gates_for
from baselines.routed.moves import circuit_of
from baselines.telesabre.process import printed
from baselines.telesabre.trace import Attempt, attempts_in, moves_of
from partitioner import DistributedCircuit, InputError, Network, SkipError

_NAME, _VARIABLE = "TeleSABRE", "EBITLAB_TELESABRE"


@dataclass(frozen=True, kw_only=True)
class TeleSabre:
    """TeleSABRE, which routes on linked chips by SWAPs, teleportations and telegates.

    Attributes:
        executable: The one that you have built. None is `EBITLAB_TELESABRE` if that is set, and
            otherwise `telesabre` on the path.
        config: Its file of settings. None is `configs/default.json` beside the executable.
        timeout: The seconds that it may take, or None for no limit.
    """

    executable: str | None = None
    config: str | None = None
    timeout: float | None = 600

    def __post_init__(self) -> None:
        check_timeout(self.timeout)

    def compile(self, circuit: QuantumCircuit, network: Network, seed: int) -> DistributedCircuit:
        """Raises `SkipError`, `TimeoutError` or `ChildError` where there is no circuit."""
        device, gates = Device(_NAME, network), gates_for(_NAME, circuit)
        executable, config = self._files()
        settings = _settings(config) | {"seed": seed % 2**31}
        _check_request(gates, device, settings)
        try:
            best, attempts, seconds = self._run(executable, _inputs(gates, device, settings))
            starts, moves = moves_of(best, gates.gates, circuit.num_qubits, len(device.qpu_of))
        except InputError:
            raise
        except ValueError as error:
            raise ChildError(f"{_NAME}'s trace cannot be read: {error}.") from error
        teleportations, telegates, swaps = best.counts
        details = {
            "versions": self.versions(),
            "own_ebits": teleportations + telegates,
            "own_swaps": swaps,
            "telegates": telegates,
            "attempts": attempts,
        }
        return circuit_of(gates, device, starts, moves, details=details, seconds=seconds)

    def versions(self) -> dict[str, str]:
        """Hashes of the executable, which states no version, and of its settings, if it has any."""
        with suppress(SkipError, InputError, OSError):  # `compile` will say
            hashes = (hashlib.sha256(file.read_bytes()).hexdigest()[:16] for file in self._files())
            return dict(zip(("telesabre", "telesabre config"), hashes, strict=True))
        return {}

    def _files(self) -> tuple[Path, Path]:
        named = self.executable or os.environ.get(_VARIABLE)
        found = shutil.which(os.path.expanduser(str(named or "telesabre")))  # noqa: PTH111
        if not found and named:
            raise InputError(f"Cannot run {named} for {_NAME}: it is not an executable file.")
        if not found:
            raise SkipError(
                f"{_NAME} is not available: build it from github.com/Haimrich/telesabre, "
                f"and name the executable in method.executable or {_VARIABLE}."
            )
        executable = Path(found).resolve()
        usual = executable.parent / "configs" / "default.json"
        return executable, Path(str(self.config)).expanduser() if self.config else usual

    def _run(self, executable: Path, inputs: dict[str, str]) -> tuple[Attempt, int, float]:
        """The attempt that it would report, their number, and their seconds."""
        successes, count, seconds = [], 0, 0.0
        with tempfile.TemporaryDirectory() as folder:
            for name, text in inputs.items():
                Path(folder, name).write_text(text)
            with closing(printed([str(executable), *inputs], Path(folder), self.timeout)) as lines:
                for attempt in attempts_in(lines):
                    count, seconds = count + 1, seconds + attempt.seconds
                    successes += [attempt] if attempt.succeeded else []
        if not count:
            raise ValueError("it printed no result")
        if not successes:
            raise ChildError(f"{_NAME} found no routing in {count} attempts.")
        return min(successes, key=lambda attempt: sum(attempt.counts[:2])), count, seconds


def _settings(config: Path) -> dict[str, Any]:
    """With no report, which lists the remaining gates at every step and so can fill the memory."""
    try:
        settings = dict(json.loads(config.read_bytes())["config"])
    except OSError as error:
        raise InputError(
            f"Cannot read {_NAME}'s settings from {config}: {error.strerror}. "
            "Name its `configs/default.json` in method.config."
        ) from None
    except (ValueError, TypeError, KeyError):
        raise InputError(f"{config} is not JSON with {_NAME}'s settings under `config`.") from None
    return settings | {"save_report": False, "report_filename": os.devnull}


def _check_request(gates: Gates, device: Device, settings: dict[str, Any]) -> None:
    """The executable checks none of this, and would crash or answer for another problem."""
    chips, sizes = len(device.qubits_of), sorted({len(qubits) for qubits in device.qubits_of})
    if chips == 1:
        raise SkipError(f"{_NAME} needs at least two QPUs.")
    if len(sizes) > 1:
        raise SkipError(
            f"{_NAME} needs chips of one size, not of {sizes[0]} and {sizes[-1]} qubits."
        )
    if all(len(gate.qubits) == 1 for gate in gates.gates):
        raise SkipError(f"{_NAME} cannot handle a circuit without a two-qubit gate.")
    bits = [bit for gate in gates.gates for bit in gate.bits]
    if len(set(bits)) < len(bits):
        raise SkipError(f"{_NAME} knows no classical bits, and here they order the gates.")
    free = settings.get("init_layout_hun_min_free_qubit")
    if settings.get("initial_layout_type") == "hungarian" and isinstance(free, int):
        room, qubits = chips * max(sizes[0] - free, 0), gates.source.num_qubits
        if qubits > room:
            raise SkipError(
                f"{_NAME}'s settings start with {free} empty qubits on each chip, which leaves "
                f"room for {room} qubits, and the circuit has {qubits}."
            )


def _inputs(gates: Gates, device: Device, settings: dict[str, Any]) -> dict[str, str]:
    """Its three files. It reads only which qubits a gate has, so two names serve for all."""
    described = {
        "name": "network",
        "num_cores": len(device.qubits_of),
        "num_qubits": len(device.qpu_of),
        "intra_core_edges": device.couplers,
        "inter_core_edges": device.links,
    }
    lines = ["OPENQASM 2.0;", f"qreg q[{gates.source.num_qubits}];"]
    for gate in gates.gates:
        operands = ",".join(f"q[{qubit}]" for qubit in gate.qubits)
        lines.append(f"{'c' * (len(gate.qubits) - 1)}x {operands};")
    return {
        "config.json": json.dumps({"config": settings}),
        "device.json": json.dumps({"device": described}),
        "circuit.qasm": "\n".join([*lines, ""]),
    }
