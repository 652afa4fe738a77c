"""`ebitlab partition`: from a user's file to a distributed circuit, a picture and a report."""

import json
import os
import re
import sys
import traceback
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qiskit import QuantumCircuit

from baselines import PytketDqc
from ebitlab.analysis.physical import crowding
from ebitlab.cells.building import method_named
from ebitlab.commands.machine import Machine
from ebitlab.output.files import check_destination, check_picture_name, picture_bytes, write_files
from ebitlab.output.plain import plain
from ebitlab.output.terminal import (
    FAILED,
    REFUSED,
    announce_compiling,
    announce_doubts,
    plain_console,
    say,
)
from ebitlab.store.network import network_columns
from ebitlab.store.rewrite import rewrite_columns
from partitioner import (
    Anneal,
    InputError,
    LayeredCircuit,
    Method,
    Network,
    PlacementError,
    Result,
    SkipError,
    VerificationError,
    lower,
    partition,
)
from partitioner.api import checked_seed, warn_of_idle_qubits
from partitioner.extraction.names import names_in_file
from partitioner.reading.files import read_distributed


@dataclass(frozen=True)
class Request:
    """The command's arguments."""

    file: Path
    machine: Machine
    method: str
    effort: float | None
    seed: int
    lowering: str
    output: str | None
    plot: str | None
    verify: bool
    as_json: bool
    u_phase: str | None = None


def distribute(request: Request) -> int:
    """Carry the request out, and return the exit code."""
    try:
        # Whatever a user's method prints must not end up in the report.
        with announce_compiling(say), announce_doubts(say), redirect_stdout(sys.stderr):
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
    for warning in filter(None, [*warnings, crowding([report], "--comm-qubits")]):
        say(f"Warning: {warning}")
    if request.as_json:
        sys.stdout.write(json.dumps(report) + "\n")
    else:
        plain_console(stderr=False).print(_in_words(request, report), soft_wrap=True)
    return 0


def _carry_out(request: Request) -> tuple[dict[str, Any], list[str]]:
    _check_destinations(request)
    method, seed = _method(request), checked_seed(request.seed)
    request.machine.sized_for(qubits=0)  # before a large circuit is read
    circuit = lower(request.file, request.lowering, u_phase=request.u_phase)
    network = request.machine.sized_for(circuit.qubits)
    if request.machine.capacity is None and not request.machine.is_file:
        warn_of_idle_qubits(circuit, network.qpus)
    result = _contained(circuit, network, method, seed)
    files, warnings, verification = {}, [], None
    if request.output:
        program = result.to_qasm()
        files[Path(request.output)] = program.encode()
        warnings = _renamings(result.circuit) + _beyond_qiskit(program)
    if result.rewrite == "unproved":
        warnings.append(
            "The rewritten circuit cannot be proved equal to the input, and may be wrong."
        )
    if request.verify:
        name = request.output
        written = _read_back(name, files[Path(name)]) if name else None
        verification = result.verify(written, seed=seed)
    if request.plot:
        files[Path(request.plot)] = picture_bytes(result.draw(), request.plot)
    write_files(files)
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
        "seconds": result.seconds,
        "verified": verification is not None,
        "simulated": verification is not None and verification.simulated,
        "initial_layout": result.initial_layout,
        "final_layout": result.final_layout,
        "details": plain(result.placement.details),
    }, warnings


def _contained(circuit: LayeredCircuit, network: Network, method: Method, seed: int) -> Result:
    try:
        return partition(circuit, network, method, seed)
    except (SkipError, PlacementError):
        raise
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        where = f"{frame.filename}, line {frame.lineno}"
        raise PlacementError(f"{type(error).__name__}: {error} ({where})") from None


def _method(request: Request) -> Method:
    method = method_named(request.method)
    if isinstance(method, PytketDqc):
        raise InputError(
            f"{request.method} gives a count but no circuit: use it with `ebitlab run`."
        )
    if request.effort is None:
        return method
    if not isinstance(method, Anneal):
        raise InputError(f"--effort is a setting of resynth and anneal, not of {request.method}.")
    return replace(method, effort=request.effort)


def _check_destinations(request: Request) -> None:
    if request.plot is not None:
        check_picture_name(request.plot)
    taken = {os.path.realpath(request.file): "the input"}
    if request.machine.is_file:
        taken[os.path.realpath(request.machine.network)] = "the network"
    for name in (request.output, request.plot):
        if name is None:
            continue
        path = Path(name)
        if name == "-":
            raise InputError("Cannot write -: standard output carries the report, so name a file.")
        if use := taken.get(os.path.realpath(path)):
            raise InputError(f"Cannot write {path}: it is also {use}.")
        taken[os.path.realpath(path)] = "the output"
        check_destination(name)


def _read_back(name: str, data: bytes) -> QuantumCircuit:
    try:
        return read_distributed(Path(name), data)
    except InputError as error:
        raise VerificationError(f"The text does not read back. {error}") from None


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


def _why_not_optimal(report: dict[str, Any]) -> str:
    is_ideal = not report["links"] and not report["comm_qubits"]
    return "when time ran out" if is_ideal else "for a network without limits"


def _bound_in_words(report: dict[str, Any]) -> str:
    bound, details = report["lower_bound"], report["details"]
    if report["ebits"] == bound and report["rewrite"] != "unproved":
        spelling = "as rewritten" if report["rewrite"] else "as written"
        return f"{bound}, so this is optimal for the circuit {spelling}"
    if not {"lower_bound", "optimal"} <= details.keys():
        return str(bound)
    verdict = "where this is optimal" if details["optimal"] else _why_not_optimal(report)
    return f"{bound}; {details['lower_bound']} in the circuit's own layers, {verdict}"


def _rewrite_in_words(report: dict[str, Any]) -> dict[str, str]:
    verdict = "proved equal" if report["rewrite"] == "proved" else "not proved equal"
    line = f"to {report['rewritten_two_qubit_gates']} CP gates, {verdict}"
    return {"Rewritten": line} if report["rewrite"] else {}


def _network_in_words(machine: Machine, report: dict[str, Any]) -> dict[str, str]:
    lines = {}
    if links := report["links"]:
        lines["Network"] = f"{machine.network}, {len(links)} links"
    if limits := report["comm_qubits"]:
        lines["Communication limit"] = ", ".join(str(limit or "none") for limit in limits)
    return lines


def _in_words(request: Request, report: dict[str, Any]) -> str:
    def listed(key: str) -> str:
        return ", ".join(map(str, report[key]))

    lines = {
        "Circuit": request.file,
        "Qubits": report["qubits"],
        "CP gates": report["two_qubit_gates"],
        **_rewrite_in_words(report),
        "Capacities": listed("capacities"),
        **_network_in_words(request.machine, report),
        "Method": f"{request.method}, seed {request.seed}, {report['seconds']:.3f} s",
        "E-bits": report["ebits"],
        "Lower bound": _bound_in_words(report),
        "State teleportations": report["teleportations"],
        "Communication qubits": listed("comm_qubits_used"),
        "Physical qubits": listed("physical_qubits"),
    }
    if request.verify:
        also = " and by simulation" if report["simulated"] else " (too large to simulate as well)"
        lines["Verified"] = f"by symbolic replay{also}"
    if written := [name for name in (request.output, request.plot) if name]:
        lines["Written"] = ", ".join(written)
    return "\n".join(f"{name:<22}{value}" for name, value in lines.items())
