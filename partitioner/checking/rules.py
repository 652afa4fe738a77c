"""The rules about the network: its links, and the sizes of its QPUs or else its chips."""

import re
from collections import Counter

from qiskit import QuantumCircuit

from partitioner.checking.chips import ChipRules
from partitioner.checking.flat.flattening import Flat
from partitioner.checking.flat.program import XOR
from partitioner.checking.verdict import WrongError
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.networks.network import Network

_REGISTER = re.compile(r"qpu\d+_(data|comm)")


def check_network(
    distributed: DistributedCircuit, bound: QuantumCircuit, flat: Flat, network: Network
) -> None:
    """Only the qubits that are used count. `bound` is the circuit with values for its angles."""
    if network.chips:
        rules = ChipRules(distributed, network)
        rules.check_layout("starts", distributed.initial_layout)
        rules.check_layout("ends", distributed.final_layout or ())
        rules.check_gates(bound)
    else:
        _check_sizes_and_links(distributed, flat, network)


def _check_sizes_and_links(distributed: DistributedCircuit, flat: Flat, network: Network) -> None:
    used = {q for op in flat.program.operations if op.kind < XOR for q in op.operands}
    used.update(qubit for qubit in distributed.initial_layout if qubit is not None)
    for qpu, count in sorted(Counter(distributed.qpu_of[qubit] for qubit in used).items()):
        if qpu >= network.qpus:
            raise WrongError(f"it uses QPU {qpu}, and the network has {network.qpus} QPUs", "rules")
        capacity, limit = network.capacities[qpu], network.comm_qubits[qpu]
        if network.qpu_qubits:
            if count > (size := network.qpu_qubits[qpu]):
                raise WrongError(f"it uses {count} qubits of QPU {qpu}, which has {size}", "rules")
        elif limit is not None and count > capacity + limit:
            has = f"{capacity} data and {limit} communication qubits"
            raise WrongError(f"it uses {count} qubits of QPU {qpu}, which has {has}", "rules")
    for position, a, b in flat.pairs:
        if max(a, b) >= network.qpus or network.distances[a, b] > 1:
            raise WrongError(f"`epr` joins QPUs {a} and {b}, which have no link", "rules", position)
    if not network.qpu_qubits:
        check_layout(distributed, "starts", distributed.initial_layout, network)
        _check_registers(distributed, used, network)


def _check_registers(distributed: DistributedCircuit, used: set[int], network: Network) -> None:
    circuit, declared = distributed.circuit, Counter[tuple[int, str]]()
    for register in circuit.qregs:
        if match := _REGISTER.fullmatch(register.name):
            qubits = used.intersection(circuit.find_bit(qubit).index for qubit in register)
            declared.update((distributed.qpu_of[qubit], match[1]) for qubit in qubits)
    for (qpu, kind), count in sorted(declared.items()):
        limit = network.capacities[qpu] if kind == "data" else network.comm_qubits[qpu]
        if limit is not None and count > limit:
            what = "data" if kind == "data" else "communication"
            raise WrongError(
                f"it uses {count} {what} qubits of QPU {qpu}, which has {limit}", "rules"
            )


def check_layout(
    distributed: DistributedCircuit, verb: str, layout: tuple[int | None, ...], network: Network
) -> None:
    if network.chips:  # any qubit may hold data
        ChipRules(distributed, network).check_layout(verb, layout)
        return
    if network.qpu_qubits:  # likewise, and the qubits that are used have been counted
        return
    loads = Counter(distributed.qpu_of[qubit] for qubit in layout if qubit is not None)
    for qpu, load in sorted(loads.items()):
        if load > (capacity := network.capacities[qpu] if qpu < network.qpus else 0):
            above = f"above its capacity of {capacity}"
            raise WrongError(f"QPU {qpu} {verb} with {load} input qubits, {above}", "rules")
