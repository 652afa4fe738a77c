"""Slow, obvious versions of what the kernels compute."""

from collections import defaultdict
from itertools import combinations, product

import numpy as np
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from partitioner.circuit.operations import PHASE, U


def unitary(lowered):
    """The matrix of a lowered circuit, with its relabelling undone."""
    circuit = QuantumCircuit(lowered.qubits, global_phase=lowered.global_phase)
    ops = lowered.operations
    for row, (kind, (a, b)) in enumerate(zip(ops.kind, ops.qubits.tolist(), strict=True)):
        angles = ops.symbols.get(row, ops.angles[row])
        if kind == U:
            circuit.u(*angles, a)
        elif kind == PHASE:
            circuit.cp(angles[0], a, b)
    holder = lowered.output_qubit.tolist()
    for qubit in range(lowered.qubits):
        if holder[qubit] != qubit:
            circuit.swap(qubit, holder[qubit])
            holder[holder.index(qubit)], holder[qubit] = holder[qubit], qubit
    return circuit if circuit.parameters else Operator(circuit).data


def is_connected(network, qpus):
    reached = {min(qpus)}
    for _ in qpus:
        reached |= {q for link in network.links if reached & {*link} for q in link} & qpus
    return reached == qpus


def tree_links(network, terminals):
    """The links of a smallest tree that joins these QPUs."""
    others = set(range(network.qpus)) - terminals
    for relays in range(len(others) + 1):
        if any(is_connected(network, terminals | {*c}) for c in combinations(others, relays)):
            return len(terminals) + relays - 1


def ebits(circuit, placement, cost=lambda used: len(used) - 1):
    """Σ over segments of the cost of its homes and sites."""
    layer = circuit.layer if placement.layer is None else placement.layer
    sites = dict(zip(circuit.gates.tolist(), placement.site.tolist(), strict=True))
    total = 0
    for qubit in range(circuit.qubits):
        op_in = {layer[op]: op for op in np.nonzero(circuit.operations.qubits == qubit)[0]}
        used = set()
        for t, home in enumerate(placement.home[:, qubit].tolist()):
            used.add(home)
            op = op_in.get(t)
            if op in sites:
                used.add(sites[op])
            elif op is not None and circuit.anchor[op]:
                total += cost(used)
                used = {home}
        total += cost(used)
    return total


def objective(groups, home):
    """The paper's cost of full-resolution homes: cut state edges, and receivers without a root."""
    members = defaultdict(list)
    for leader, root, receiver, layer in zip(*groups, strict=True):
        members[leader, root].append((layer, receiver))
    total = int(np.count_nonzero(home[1:] != home[:-1]))
    for (_, root), gates in members.items():
        roots = set(home[gates[0][0] : gates[-1][0] + 1, root])
        total += len({home[node] for node in gates} - roots)
    return total


def fewest_ebits(circuit, network):
    """The optimum in the circuit's own layers: every choice of sites, and every path of homes.

    It goes layer by layer. Its states are the sets of QPUs that the open segments have used.
    """
    qpus = range(network.qpus)
    assignments = [
        homes
        for homes in product(qpus, repeat=circuit.qubits)
        if all(homes.count(p) <= network.capacities[p] for p in qpus)
    ]
    states = {(frozenset(),) * circuit.qubits: -circuit.qubits}
    for t in range(circuit.depth):
        anchored = circuit.operations.qubits[(circuit.layer == t) & circuit.anchor, 0].tolist()
        pairs = circuit.pairs[circuit.layer[circuit.gates] == t].tolist()
        following = {}
        choices = product(states.items(), assignments, product(qpus, repeat=len(pairs)))
        for (used, cost), homes, sites in choices:
            now = [before | {home} for before, home in zip(used, homes, strict=True)]
            for pair, site in zip(pairs, sites, strict=True):
                for qubit in pair:
                    now[qubit] |= {site}
            cost += sum(map(len, now)) - sum(map(len, used))
            for qubit in anchored:
                now[qubit] = frozenset({homes[qubit]})
            following[tuple(now)] = min(cost, following.get(tuple(now), cost))
        states = following
    return min(states.values())
