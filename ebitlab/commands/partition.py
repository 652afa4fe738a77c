"""`ebitlab partition`: from a user's file to a distributed circuit, a picture and a report."""

import json
import re
import sys
import traceback
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ebitlab.analysis.physical import crowding
from ebitlab.cells.building import method_named
from ebitlab.commands.machine import Machine
from ebitlab.commands.outputs import Outputs
from ebitlab.commands.words import in_words
from ebitlab.output.compiling import announce_compiling
from ebitlab.output.plain import plain
from ebitlab.output.terminal import (
    FAILED,
    REFUSED,
    announce_warnings,
    plain_console,
    say,
)
from ebitlab.store.network import network_columns, routing_columns
from ebitlab.store.rewrite import rewrite_columns
from ebitlab.store.timing import hardware_name, timing_columns
from partitioner import (
    Anneal,
    InputError,
    LayeredCircuit,
    PlacementError,
    Result,
    SkipError,
    VerificationError,
    lower,
    partition,
)
from partitioner.api import checked_seed
from partitioner.compilers import is_compiler
from partitioner.errors import WrongCircuitError
from partitioner.extraction.export import names_in_file
from partitioner.input_warnings import idle_count, warn_of_idle_qubits
from partitioner.networks.hardware import hardware_of
from partitioner.scheduling.goal import checked_goal
from partitioner.verification.verify import Verification

_OF_A_CHECK = ("verdict", "checked_by", "reason", "most_gates_per_copy")


class Reading(NamedTuple):
    """The options that are passed on to `lower`."""

    lowering: str
    u_phase: str | None
    drop_idle: bool
    ignore_barriers: bool


@dataclass(frozen=True)
class Request:
    """The command's arguments."""

    file: Path
    reading: Reading
    machine: Machine
    minimise: str
    method: str
    effort: float | None
    seed: int
    outputs: Outputs
    verify: bool
    as_json: bool


def distribute(request: Request) -> int:
    """Carry the request out, and return the exit code."""
    try:
        # Whatever a user's method prints must not end up in the report.
        with announce_compiling(), announce_warnings(say), redirect_stdout(sys.stderr):
            report, warnings = _carry_out(request)
    except (InputError, SkipError) as error:
        say(f"Error: {error}")
        return REFUSED
    except PlacementError as error:
        say(f"The method failed, so nothing was written. {error}")
        return FAILED
    except VerificationError as error:
        say(f"Verification failed, so nothing was written. {error}")
        return FAILED
    for warning in filter(None, [*warnings, crowding([report], "--qpu-qubits")]):
        say(f"Warning: {warning}")
    if request.as_json:
        sys.stdout.write(json.dumps(report) + "\n")
    else:
        plain_console(stderr=False).print(
            in_words(request.file, request.machine, request.outputs, report), soft_wrap=True
        )
    return 0


def _carry_out(request: Request) -> tuple[dict[str, Any], list[str]]:
    machine, outputs = request.machine, request.outputs
    method, seed = _method(request), checked_seed(request.seed)
    minimise = checked_goal(request.minimise, machine.is_timed)
    hardware = None if machine.hardware is None else hardware_of(machine.hardware)
    qpus = machine.sized_for(qubits=0).qpus  # before a large circuit is read
    outputs.check(request.file, machine, qpus)
    if is_compiler(method):
        outputs.check_without_placement(machine)
    circuit = lower(request.file, **request.reading._asdict())
    network = machine.sized_for(circuit.qubits, idle_count(circuit))
    if machine.has_default_capacity:
        warn_of_idle_qubits(circuit, network.qpus)
    result = _contained(
        partial(partition, circuit, network, method, seed, hardware=hardware, minimise=minimise)
    )
    files, warnings = {}, []
    program = result.to_qasm(native=outputs.native) if outputs.circuit or outputs.programs else ""
    if program:
        warnings = _renamings(result.circuit)
    if outputs.circuit:
        files[Path(outputs.circuit)] = program.encode()
        warnings += _beyond_qiskit(program)
    if result.rewrite == "unproved":
        warnings.append(
            "The rewritten circuit cannot be proved equal to the input, and may be wrong."
        )
    verification = _verified(result, program, seed) if request.verify else None
    if verification is None and result.check and result.check.passed:
        verification = result.verify()  # a compiled circuit has been checked already
    found = verification.check if verification else result.check
    warnings += outputs.write(result, machine, files)
    is_routed = network.chips and not is_compiler(method)
    timed = {"qpu_hardware": hardware_name(machine.hardware, network), "minimise": minimise}
    return {
        "ebits": result.ebits,
        "lower_bound": result.lower_bound,
        "qubits": result.circuit.qubits,
        "two_qubit_gates": len(circuit.gates),
        **rewrite_columns(result),
        **network_columns(result.network),
        "method": request.method,
        "seed": seed,
        "peak_comm_qubits": result.peak_comm_qubits,
        "comm_qubits_used": result.comm_qubits,
        "physical_qubits": result.physical_qubits,
        "teleportations": result.teleportations,
        **routing_columns(result, network),
        **(timed | timing_columns(result.timing()) if machine.is_timed else {}),
        "seconds": result.seconds,
        **({"routing_seconds": result.routing_seconds} if is_routed else {}),
        "verified": verification is not None,
        "simulated": verification is not None and verification.simulated,
        **{key: getattr(found, key, None) for key in _OF_A_CHECK},
        **({"kept_qubits": result.kept_qubits} if request.reading.drop_idle else {}),
        "initial_layout": result.initial_layout,
        "final_layout": result.final_layout,
        "details": plain(result.details),
    }, warnings


def _contained(run: Callable[[], Result]) -> Result:
    try:
        return run()
    except (SkipError, PlacementError, WrongCircuitError):
        raise
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{frame.filename}, line {frame.lineno}"
        raise PlacementError(f"{type(error).__name__}: {error} ({where})") from None


def _method(request: Request) -> Any:
    method = method_named(request.method)
    if request.effort is None:
        return method
    if not isinstance(method, Anneal):
        raise InputError(f"--effort is a setting of resynth and anneal, not of {request.method}.")
    return replace(method, effort=request.effort)


def _verified(result: Result, program: str, seed: int) -> Verification:
    """If a program is to be written, its very text is verified."""
    if not program:
        return result.verify(seed=seed)
    try:
        return result.verify(program, seed=seed)
    except InputError as error:
        raise VerificationError(f"The text cannot be read back and checked. {error}") from None


def _renamings(circuit: LayeredCircuit) -> list[str]:
    renamed = names_in_file(circuit)
    sentences = [
        f"The classical register {old!r} is renamed to {new}: the output cannot use that name."
        for old, new in renamed.registers.items()
    ]
    if first := next(iter(renamed.parameters.values()), None):
        sentences.append(f"The parameters are renamed, from {first} on, but they keep their order.")
    return sentences


def _beyond_qiskit(program: str) -> list[str]:
    if not re.search(r"^ *(?:U|cp|p|ctrl\(\d+\) @ p)\(.*(?:\*\*|\w\()", program, re.MULTILINE):
        return []
    return ["Qiskit cannot load the file, as it has functions or powers of unbound parameters."]
