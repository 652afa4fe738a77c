"""Seeded random circuits with wide gates, and placements of them."""

from dataclasses import replace
from math import pi

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import HGate, RYGate, RZGate, UGate

from partitioner import Placement, lower, partition
from partitioner.lowering.lower import wide_view
from partitioner.rewriting.wide.chains import extended
from partitioner.rewriting.wide.parities import with_parities
from tests.samples import (
    Fixed,
    random_circuit,
    random_network,
    random_placement,
    with_random_limits,
)

WIDE = ["ccx", "ccx", "ccz", "cswap", "mcx", "mcp", "mcrx", "mcry", "mcrz", "controlled", "parity"]


def add_parity(circuit, angle, qubits, rng=None):
    """A ladder of CX gates, or any tree."""
    parents = [
        i + 1 if rng is None else rng.integers(i + 1, len(qubits)) for i in range(len(qubits) - 1)
    ]
    tree = [(qubits[i], qubits[parent]) for i, parent in enumerate(parents)]
    for pair in tree:
        circuit.cx(*pair)
    circuit.rz(angle, qubits[-1])
    for pair in reversed(tree):
        circuit.cx(*pair)


def add_ladder(circuit, controls, ancillas, use):
    """Compute the controls' AND onto the last ancilla, `use` that, and uncompute it."""
    rungs = list(zip([controls[0], *ancillas], controls[1:], ancillas, strict=False))
    for rung in rungs:
        circuit.ccx(*rung)
    use(ancillas[-1])
    for rung in reversed(rungs):
        circuit.ccx(*rung)


def add_wide(circuit, rng, kind, angle):
    on = rng.permutation(circuit.num_qubits)[: rng.integers(3, circuit.num_qubits + 1)].tolist()
    *controls, target = on
    state = int(rng.integers(2 ** len(controls))) if rng.random() < 0.4 else None
    if kind in ("ccx", "ccz", "cswap"):
        getattr(circuit, kind)(*on[:3], ctrl_state=state and state % 2)
    elif kind == "mcx":
        circuit.mcx(controls, target, ctrl_state=state)
    elif kind == "parity":
        add_parity(circuit, angle, on, rng)
    elif kind == "controlled":
        gate = [HGate(), RYGate(angle), RZGate(angle), UGate(*rng.uniform(-pi, pi, 3))]
        gate = gate[rng.integers(4)].control(len(controls), ctrl_state=state, annotated=False)
        circuit.append(gate, on)
    else:
        getattr(circuit, kind)(angle, controls, target)


def wide_circuit(rng, qubits=None, dynamic=False, unbound=False):
    qubits = qubits or int(rng.integers(3, 7))
    circuit = random_circuit(rng, qubits, 0, dynamic)
    for i in range(rng.integers(1, 7)):
        circuit.compose(random_circuit(rng, qubits, int(rng.integers(5)), dynamic), inplace=True)
        kind = rng.choice(WIDE) if i else "mcx"
        angle = Parameter(f"a{i}") if unbound and rng.random() < 0.5 else rng.uniform(-pi, pi)
        if dynamic and rng.random() < 0.2:
            with circuit.if_test((circuit.clbits[0], 1)):
                add_wide(circuit, rng, kind, angle)
        else:
            add_wide(circuit, rng, kind, angle)
    return circuit


def widest(circuit):
    """The chain of spellings from the lowering to one with every wide gate whole."""
    lowered = lower(circuit)
    chain = (lowered, whole) if (whole := wide_view(lowered)) else (lowered,)
    return extended(chain, with_parities) or chain


def wide_placement(rng, circuit, network, share_links=True):
    """Operands are read at home, all at one QPU, or anywhere."""
    placement, wide = random_placement(rng, circuit, network, share_links), circuit.wide
    ways = [
        placement.home[circuit.layer[wide.row], wide.qubit],
        rng.integers(network.qpus, size=len(wide.rows))[wide.gate],
        rng.integers(network.qpus, size=len(wide.row)),
    ]
    mixed = np.choose(rng.integers(3, size=len(wide.row)), ways)
    site = np.choose(rng.integers(4, size=len(wide.rows))[wide.gate], [*ways, mixed])
    return replace(placement, wide_site=site)


def placed_at_random(seed, limits=True, most_qpus=5, **kinds):
    rng = np.random.default_rng(seed)
    first, *steps, last = widest(wide_circuit(rng, **kinds))
    network = random_network(rng, last.qubits, most_qpus)
    network = with_random_limits(rng, network) if limits else network
    placement = wide_placement(rng, last, network, share_links=seed % 5 > 0)
    return partition(first, network, Fixed(replace(placement, circuit=last, steps=steps)))


def spread_evenly(circuit, network):
    first, *steps, last = widest(circuit)
    home = np.tile(np.arange(last.qubits) % network.qpus, (last.depth, 1))
    placement = Placement(home=home, site=np.zeros(0, int), circuit=last, steps=steps)
    return partition(first, network, Fixed(placement))


def one_gate(qubits, gate):
    circuit = QuantumCircuit(qubits)
    if callable(gate):
        gate(circuit, list(range(qubits - 1)), qubits - 1)
    else:
        circuit.append(gate, circuit.qubits)
    return circuit
