"""Runs DISQCO as its notebooks on circuit extraction do, in its own environment."""

import random
import re
import time
from collections.abc import Iterator
from typing import Any

_WHOLE = {"EPR", "u", "cp", "cx", "cz", "h", "x", "z", "swap", "measure", "reset"}


def answer(request: dict[str, Any]) -> dict[str, Any]:
    import qiskit

    if not qiskit.__version__.startswith("1."):
        return {
            "skipped": "it needs Qiskit 1 (1.2.4 works) to give its corrections their conditions, "
            f"and its environment has Qiskit {qiskit.__version__}"
        }
    circuit = qiskit.QuantumCircuit(request["qubits"])
    for qubits, angles in request["gates"]:
        (circuit.u if len(qubits) == 1 else circuit.cp)(*angles, *qubits)
    extractor, ebits, seconds = partitioned(circuit, request)
    built = extractor.extract_partitioned_circuit()

    places = {}
    for register in built.qregs:  # such as Q0_q for data, and C0_0 and C0_1 for communication
        kind, qpu = re.findall(r"^([QC])(\d+)_", register.name)[0]
        for index, qubit in enumerate(register):
            is_data = kind == "Q"
            label = index if is_data else f"{register.name}[{index}]"
            places[qubit] = (int(qpu), "data" if is_data else "comm", label)
    # It measures every qubit at the end, whether or not the input does. That shows where each is.
    results = {built.find_bit(bit).index: i for i, bit in enumerate(extractor.result_reg)}
    steps, ends = [], {}
    for step in _opened(built, [places[q] for q in built.qubits], list(range(built.num_clbits))):
        name, operands, _, bit = step
        if name == "measure" and bit in results:
            ends[results[bit]] = operands[0]
        else:
            steps.append(step)
    starts = extractor.qubit_manager.inital_qubit_placement  # so it is spelt
    return {
        "ebits": ebits,
        "seconds": seconds,
        "details": {},
        "steps": steps,
        "starts": [places[starts[qubit]] for qubit in range(request["qubits"])],
        "ends": [ends[qubit] for qubit in range(request["qubits"])],
    }


def partitioned(circuit: Any, request: dict[str, Any]) -> tuple[Any, int, float]:
    """The extractor for its best assignment, its count of that, and the seconds that it took."""
    import numpy as np
    from disqco import PartitionedCircuitExtractor, QuantumCircuitHyperGraph, QuantumNetwork
    from disqco.parti import FiducciaMattheyses

    links = None if request["all_to_all"] else [tuple(link) for link in request["links"]]
    network = QuantumNetwork(request["capacities"], links)
    _seed_once(request["seed"])
    np.random.seed(request["seed"])  # noqa: NPY002 (the library draws from the global state)
    started = time.perf_counter()
    graph = QuantumCircuitHyperGraph(circuit, group_gates=request["group_gates"])
    found = FiducciaMattheyses(circuit, network, hypergraph=graph).multilevel_partition()
    seconds = time.perf_counter() - started
    extractor = PartitionedCircuitExtractor(graph, network, found["best_assignment"])
    return extractor, int(found["best_cost"]), seconds


def _seed_once(seed: int) -> None:
    """Each of its passes calls `random.seed()`, after which no run would repeat."""
    random.seed(seed)
    random.seed = lambda a=None, version=2: None


def _opened(circuit: Any, places: list[Any], bits: list[int]) -> Iterator[tuple[Any, ...]]:
    """Its instructions, with the blocks that hold its protocols opened."""
    for instruction in circuit.data:
        operation = instruction.operation
        operands = [places[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        written = [bits[circuit.find_bit(bit).index] for bit in instruction.clbits]
        if operation.condition is not None:
            tested, value = operation.condition
            if value != 1 or written or operation.name not in _WHOLE:
                raise ValueError(f"the condition on {operation.name} is not one that we know")
            # Inside a block, Qiskit 1 tests the block's only register in place of its only bit.
            (bit,) = tested if hasattr(tested, "size") else [tested]
            written = [bits[circuit.find_bit(bit).index]]
        if operation.name in _WHOLE:
            angles = [float(angle) for angle in operation.params]
            yield operation.name.lower(), operands, angles, written[0] if written else None
        elif operation.name != "barrier":
            yield from _opened(operation.definition, operands, written)
