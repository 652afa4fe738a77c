"""One cell of a sweep: a circuit, a network, a method and a seed. This runs in the worker."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from baselines import Naive
from ebitlab.analysis.labels import SPELLING, TRIMMING
from ebitlab.cells.building import build, build_method
from ebitlab.cells.parcels import Parcel
from ebitlab.cells.request import Request
from ebitlab.circuits.spelling import spelt
from ebitlab.configs import network_file
from ebitlab.output.plain import as_json
from ebitlab.provenance.identity import code_version_with, digest, packages_in, structure_hash
from ebitlab.provenance.instructions import instructions_hash
from ebitlab.provenance.origin import provenance
from ebitlab.store.network import stored_network
from ebitlab.store.schema import Row
from ebitlab.store.timing import hardware_figures, hardware_name
from partitioner import (
    Compiler,
    Hardware,
    InputError,
    LayeredCircuit,
    Method,
    Network,
    SkipError,
    partition,
)
from partitioner.api import hardware_for, warm_up
from partitioner.bounds import bound_on
from partitioner.compilers import circuit_to_compile, is_compiler
from partitioner.input_warnings import idle_count, warn_of_barriers, warn_of_idle_qubits
from partitioner.lowering.lower import as_layered, wide_view
from partitioner.networks.request import network_for, network_in_file
from partitioner.placement import warm_up_circuit
from partitioner.reading.inputs import as_qiskit
from partitioner.scheduling.goal import checked_goal


@dataclass(frozen=True)
class Cell:
    """A request that is known to be possible. `columns` are all that is known before it runs."""

    request: Request
    circuit: LayeredCircuit
    network: Network
    hardware: Hardware | None
    method: Method | Compiler
    columns: Row


def lowered_circuit(
    circuit_json: str, parcel: Parcel | None, lowering: str, folders: tuple[Path, ...]
) -> LayeredCircuit:
    """Build and lower a circuit. Its config is a string, so that a worker can cache by it."""
    spec = json.loads(circuit_json)
    spelling = spec.pop(SPELLING, None)
    trimming = {key: spec.pop(mark, False) for key, mark in TRIMMING.items()}
    circuit = parcel.open() if parcel else build("circuit", spec, folders)
    if spelling:
        is_lowered = isinstance(circuit, LayeredCircuit)  # which `spelt` refuses
        circuit = spelt(circuit if is_lowered else as_qiskit(circuit), spelling)
    return as_layered(circuit, lowering, **trimming)


def prepare(request: Request, get_circuit: Callable[..., LayeredCircuit]) -> Cell:
    """Raises `InputError` if the request is impossible."""
    parcel = request.method_parcel
    method = parcel.open() if parcel else build_method(request.method, request.folders)
    source = (as_json(request.circuit), request.circuit_parcel)
    circuit = get_circuit(*source, request.lowering, request.folders)
    network = _network(request, circuit)
    is_sized = "path" in request.network or isinstance(request.qpus, Network)
    if request.capacity is None and request.qpu_qubits is None and not is_sized:
        warn_of_idle_qubits(circuit, network.qpus, request.columns()["circuit"])
    warn_of_barriers(circuit, network.qpus, request.columns()["circuit"])
    versions = _versions(method)
    packages = {*packages_in(request.circuit)}
    packages.update(parcel.packages if parcel else packages_in(request.method))
    code = code_version_with(packages, parcel.code if parcel else None, versions)
    whole = wide_view(circuit)  # a gate and its decomposition can have one lowering
    content = circuit.content_hash + (whole.content_hash if whole else "")
    # Each of these settings gets a row, though two may lower alike.
    content += request.circuit.get(SPELLING, "")
    content += "".join(mark for mark in TRIMMING.values() if mark in request.circuit)
    content += _as_written(circuit, method, request.verify)
    hardware = hardware_for(request.hardware, network)
    checked_goal(request.minimise, hardware is not None)
    content += request.problem.sha256 if request.problem else ""  # it has other rules
    columns = described(request, circuit, network, hardware)
    machine = (stored_network(network), columns["qpu_figures"], request.minimise)
    inputs = (content, *machine, request.method, request.seed)
    columns |= {
        "cell_id": digest(*inputs, request.extras, code, length=32),
        "code_version": code,
        "details": as_json({"versions": versions}) if versions else None,
    }
    return Cell(request, circuit, network, hardware, method, columns)


def described(
    request: Request, circuit: LayeredCircuit, network: Network, hardware: Hardware | None
) -> Row:
    """The columns that need no method."""
    return {
        **request.columns(),
        **provenance(),
        "circuit_hash": circuit.content_hash,
        "structure_hash": structure_hash(circuit),
        "qubits": circuit.qubits,
        "depth": circuit.depth,
        "two_qubit_gates": len(circuit.gates),
        **stored_network(network),
        "qpu_hardware": request.columns()["qpu_hardware"] or hardware_name(None, network),
        "qpu_figures": hardware and as_json(hardware_figures(hardware, network)),
        "lower_bound": bound_on(circuit, network),
        "self_reported": False,
    }


def _as_written(circuit: LayeredCircuit, method: object, verify: bool) -> str:
    """A check and a compiler see the input itself, which its lowering does not determine."""
    if not (verify or is_compiler(method)):
        return ""
    seen = [circuit.source, circuit_to_compile(circuit) if is_compiler(method) else None]
    return "".join(instructions_hash(one) for one in seen if one is not None)


def _versions(method: object) -> dict[str, str]:
    """Those of any outside software that it runs."""
    ask = getattr(method, "versions", None)
    try:
        versions = ask() if callable(ask) else {}
    except SkipError:  # running the cell will say so, in a row that knows its circuit
        return {}
    if not isinstance(versions, Mapping):
        raise InputError(
            f"A method's versions() must return a dict, not {type(versions).__name__}."
        )
    return {str(name): str(version) for name, version in versions.items()}


def _network(request: Request, circuit: LayeredCircuit) -> Network:
    spec, qpus, limits = request.network, request.qpus, request.comm_qubits
    qubits, options = circuit.qubits, request.network_options | {"idle": idle_count(circuit)}
    if isinstance(qpus, Network):
        return network_for(qubits, qpus, **options)
    if "path" in spec:
        path = network_file(str(spec["path"]))
        return network_in_file(qubits, path, qpus, request.capacity, limits, **options)
    return network_for(qubits, qpus, request.capacity, spec["shape"], limits, **options)


def get_ready(method: Method | Compiler, network: Network, minimise: str = "ebits") -> None:
    limit = None if network.ideal and minimise == "ebits" else 2
    small = Network.from_sizes([4, 4]) if network.qpu_qubits else Network([2, 2], comm_qubits=limit)
    # This loads the kernels of the passes that such a network takes.
    partition(warm_up_circuit(), small, Naive(), gates_per_copy=network.gates_per_copy)
    warm_up(method, network, minimise)
