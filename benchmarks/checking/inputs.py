"""Small random inputs, in several gate sets and with every classical feature."""

from math import pi
from random import Random

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.classical import expr
from qiskit.circuit.library import MCXGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.quantum_info import random_unitary

STANDARD = get_standard_gate_name_mapping()
GATE_SETS = {
    "clifford": ("h", "s", "sdg", "x", "y", "sx", "cx", "cx", "cz", "cy"),
    "clifford_t": ("h", "h", "s", "t", "t", "tdg", "x", "cx", "cx", "cx", "cz"),
    "u_cp": ("u", "cp"),
    "rotations": ("rx", "ry", "rz", "p", "h", "rzz", "rxx", "crz", "cry", "cx"),
    "toffoli": ("h", "t", "x", "ry", "cx", "ccx", "ccx", "ccz", "mcx"),
    "swaps": ("h", "t", "ry", "cx", "cx", "swap", "swap", "iswap", "ecr", "cswap"),
    "unitaries": ("u", "unitary", "cz"),
    "custom": ("u", "h", "cx", "ch", "custom", "custom"),
}
FEATURES = ("unitary", "final", "partial", "midway", "resets", "conditions", "blocks", "unbound")
_WIDTHS = {"mcx": 4, "unitary": 2, "custom": 2}


def random_input(
    rng: Random, gate_set: str, feature: str, qubits: int, gates: int
) -> QuantumCircuit:
    """The features "final", "partial" and "midway" say where it is measured.

    With "blocks", an `if` has an `else`, and may hold measurements, resets and another `if`.
    """
    circuit = QuantumCircuit(QuantumRegister(qubits, "q"))
    names = [n for n in GATE_SETS[gate_set] if (_WIDTHS.get(n) or STANDARD[n].num_qubits) <= qubits]
    symbols = [Parameter("alpha"), Parameter("beta")] if feature == "unbound" else []
    midway, final = ClassicalRegister(2, "mid"), ClassicalRegister(qubits, "out")
    if feature in ("midway", "conditions", "blocks"):
        circuit.add_register(midway)
    if feature in ("conditions", "blocks"):
        circuit.measure(rng.randrange(qubits), midway[0])
    for _ in range(gates):
        if circuit.cregs and rng.random() < 0.2:
            circuit.measure(rng.randrange(qubits), rng.choice(midway))
        if feature == "resets" and rng.random() < 0.2:
            circuit.reset(rng.randrange(qubits))
        if symbols and rng.random() < 0.2:
            circuit.rz(rng.choice(symbols), rng.randrange(qubits))
        gate = random_gate(rng, rng.choice(names), symbols)
        operands = rng.sample(range(qubits), gate.num_qubits)
        if feature == "conditions" and rng.random() < 0.3:
            with circuit.if_test(_condition(rng, midway)):
                circuit.append(gate, operands)
        elif feature == "blocks" and rng.random() < 0.3:
            with circuit.if_test(_condition(rng, midway)) as otherwise:
                circuit.append(gate, operands)
                _add_any(circuit, rng, operands, midway)
            with otherwise:
                _add_any(circuit, rng, operands, midway)
        else:
            circuit.append(gate, operands)
    if feature in ("final", "partial") or (feature != "unitary" and rng.random() < 0.25):
        circuit.add_register(final)
        count = rng.randrange(1, qubits) if feature == "partial" else qubits
        circuit.measure(rng.sample(range(qubits), count), final[:count])
    return circuit


def _add_any(
    circuit: QuantumCircuit, rng: Random, qubits: list[int], bits: ClassicalRegister
) -> None:
    name, qubit = rng.choice(("measure", "reset", "if", "x", "h", "rz")), rng.choice(qubits)
    if name == "measure":
        circuit.measure(qubit, rng.choice(bits))
    elif name == "reset":
        circuit.reset(qubit)
    elif name == "if":
        with circuit.if_test(_condition(rng, bits)):
            _add_any(circuit, rng, qubits, bits)
    else:
        circuit.append(random_gate(rng, name, []), [qubit])


def random_gate(rng: Random, name: str, symbols: list[Parameter]) -> Gate:
    if name == "mcx":
        return MCXGate(3)
    if name == "unitary":
        return UnitaryGate(random_unitary(4, seed=rng.getrandbits(32)))
    if name == "custom":
        body = QuantumCircuit(2, name=f"custom{rng.getrandbits(32)}")
        for inner in rng.choices(("ry", "t", "h", "cx", "cp"), k=3):
            gate = random_gate(rng, inner, [])
            body.append(gate, rng.sample(range(2), gate.num_qubits))
        return body.to_gate()
    return STANDARD[name].base_class(*(_angle(rng, symbols) for _ in STANDARD[name].params))


def _angle(rng: Random, symbols: list[Parameter]) -> object:
    if symbols and rng.random() < 0.4:
        first, second = rng.sample(symbols, 2)
        return rng.choice([first, -first, 2 * first + 0.5, first - second / 2])
    return rng.randrange(-4, 5) * pi / 4 if rng.random() < 0.25 else rng.uniform(-pi, pi)


def _condition(rng: Random, bits: ClassicalRegister) -> object:
    return rng.choice(
        [
            (rng.choice(bits), True),
            (rng.choice(bits), False),
            (bits, rng.randrange(4)),
            expr.bit_xor(*bits),
            expr.logic_and(bits[0], expr.logic_not(bits[1])),
            expr.not_equal(bits, rng.randrange(4)),
        ]
    )
