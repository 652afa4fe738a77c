"""Random circuits with something to rewrite, and Stim's view of Clifford ones."""

import numpy as np
import stim
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from ebitlab.circuits.paulis import rotation_circuit
from partitioner import to_qiskit

GADGET, CX, CCX, FIXED, U, CP, SWAP, CLIFFORDS, SYMBOL, MEASURE, RESET, BARRIER, IF = range(13)
UNITARY = range(SYMBOL)
_SHARES = np.array([8, 2, 2, 2, 1, 1, 1, 1, 1, 0.3, 0.3, 0.3, 0.3])


def add_gadget(circuit, rng, qubits, angle):
    pauli = {qubit: "XYZ"[rng.integers(3)] for qubit in qubits}
    circuit.compose(rotation_circuit("", circuit.num_qubits, [(pauli, angle)]), inplace=True)


def structured_circuit(rng, kinds=range(13), qubits=None, size=None):
    """Pauli gadgets, and a random choice of the other `kinds` between them."""
    n = qubits or int(rng.integers(4, 8))
    circuit = QuantumCircuit(n, 2) if MEASURE in kinds else QuantumCircuit(n)
    shares = _SHARES * (rng.random(13) < 0.6) * np.isin(range(13), kinds)
    shares[min(kinds)] += 1
    for i in range(size or rng.integers(5, 60)):
        q, kind = rng.permutation(n).tolist(), rng.choice(13, p=shares / shares.sum())
        angle, bit = float(rng.normal() * rng.choice([1, 1, 1, 5, 1e-4])), int(rng.integers(2))
        if kind in (GADGET, SYMBOL):
            angle = angle * Parameter(f"p{i}") if kind == SYMBOL else angle
            add_gadget(circuit, rng, q[: rng.integers(2, min(n, 8) + 1)], angle)
        elif kind == CLIFFORDS:
            circuit.compose(clifford_circuit(rng, n, rng.integers(2, 30)), inplace=True)
        elif kind == SWAP:
            circuit.cx([q[0], q[1], q[0]], [q[1], q[0], q[1]])
        elif kind == IF:
            with circuit.if_test((circuit.clbits[bit], 1)):
                circuit.cx(q[0], q[1])
        else:
            name, *arguments = {
                CX: ("cx", *q[:2]),
                CCX: ("ccx", *q[:3]),
                FIXED: (rng.choice(["h", "s", "t", "x", "y", "sx"]), q[0]),
                U: ("u", *rng.normal(size=3), q[0]),
                CP: ("cp", angle, *q[:2]),
                MEASURE: ("measure", q[0], bit),
                RESET: ("reset", q[0]),
                BARRIER: ("barrier", q[: rng.integers(1, n + 1)]),
            }[kind]
            getattr(circuit, name)(*arguments)
    return circuit


def clifford_circuit(rng, qubits, size):
    circuit = QuantumCircuit(qubits)
    for _ in range(size):
        a, b = rng.choice(qubits, 2, replace=False).tolist()
        getattr(circuit, rng.choice(["h", "s", "x", "sx", "id"]))(a)
        getattr(circuit, rng.choice(["cx", "cz"]))(a, b)
    return circuit


def tableau_of(lowered):
    """It refuses a gate that is not a Clifford."""
    simulator = stim.TableauSimulator()
    simulator.set_num_qubits(lowered.qubits)
    circuit = to_qiskit(lowered)
    for instruction in circuit.data:
        gate = stim.Tableau.from_unitary_matrix(instruction.matrix, endian="little")
        simulator.do_tableau(gate, [circuit.find_bit(q).index for q in instruction.qubits])
    return simulator.current_inverse_tableau().inverse()
