"""One cell of a sweep: a circuit, a network, a method and a seed. This runs in the worker."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace

from baselines import Naive, PytketDqc
from baselines.pytket.adapter import interpreter
from harness.building import build, build_method
from harness.identity import code_version_with, digest, structure_hash
from harness.plain import as_json
from harness.provenance import provenance
from harness.sampling import check_samplable, outcomes
from harness.store.schema import Row
from harness.sweep.request import Request
from partitioner import LayeredCircuit, Method, Network, lower, partition
from partitioner.bounds import lower_bound
from partitioner.network import network_for
from partitioner.placement import warm_up_circuit


@dataclass(frozen=True)
class Cell:
    """A request that is known to be possible. `columns` are all that is known before it runs."""

    request: Request
    circuit: LayeredCircuit
    network: Network
    method: Method | PytketDqc
    columns: Row


def lowered_circuit(circuit_json: str, lowering: str, folders: tuple[Path, ...]) -> LayeredCircuit:
    """Build and lower a circuit. Its config is a string, so that a worker can cache by it."""
    return lower(build("circuit", json.loads(circuit_json), folders), lowering)


def prepare(request: Request, get_circuit: Callable[..., LayeredCircuit]) -> Cell:
    """Raises `InputError` if the request is impossible."""
    method = build_method(request.method, request.folders)
    circuit = get_circuit(as_json(request.circuit), request.lowering, request.folders)
    network = network_for(circuit.qubits, request.qpus, request.capacity)
    python = interpreter(method) if isinstance(method, PytketDqc) else None
    code = code_version_with(request.circuit, request.method, pytket_python=python)
    inputs = (circuit.content_hash, network.capacities, request.method, request.seed)
    columns = {
        **request.columns(),
        **provenance(),
        "cell_id": digest(*inputs, request.extras, code, length=32),
        "code_version": code,
        "circuit_hash": circuit.content_hash,
        "structure_hash": structure_hash(circuit),
        "qubits": circuit.qubits,
        "depth": circuit.depth,
        "two_qubit_gates": len(circuit.gates),
        "qpus": network.qpus,
        "capacities": list(network.capacities),
        "lower_bound": lower_bound(circuit, network),
        "self_reported": isinstance(method, PytketDqc),
    }
    return Cell(request, circuit, network, method, columns)


def warm_up(method: Method | PytketDqc) -> None:
    partition(warm_up_circuit(), Network([2, 2]), Naive())  # loads the linking stage
    if hasattr(method, "warm_up"):
        method.warm_up()


def figures(cell: Cell) -> Row:
    """Run a cell whose method is warm."""
    request = cell.request
    if isinstance(cell.method, PytketDqc):
        ebits, seconds, details = cell.method.report(cell.circuit, cell.network, request.seed)
        return {"ebits": ebits, "seconds": seconds, "details": as_json(details)}
    if request.shots:
        check_samplable(cell.circuit)
    already_warm = SimpleNamespace(place=cell.method.place)
    result = partition(cell.circuit, cell.network, already_warm, request.seed)
    distributed = result.to_circuit() if request.extract else None
    if request.verify:
        result.verify(distributed, seed=request.seed)
    counts = outcomes(result, distributed, request.shots, request.seed) if request.shots else None
    objective = result.placement.objective
    return {
        "ebits": result.ebits,
        "objective": None if objective is None else float(objective),
        "peak_comm_qubits": result.peak_comm_qubits,
        "comm_qubits_used": list(result.comm_qubits),
        "teleportations": result.teleportations,
        "distributed_depth": None if distributed is None else distributed.depth(),
        "verified": request.verify,
        "seconds": result.seconds,
        "details": as_json(result.placement.details),
        "outcomes": counts and as_json(counts),
    }
