"""Expanding a gate's tree into Qiskit's instructions, and the way back."""

from collections.abc import Sequence
from functools import lru_cache
from math import pi
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Qubit, Reset
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit.library import MCPhaseGate, MCXGate, RZGate

from partitioner.limits import MAX_CONTROLS, MAX_OPERATIONS, check_limit
from partitioner.reading.qasm.library import QISKIT_GATES
from partitioner.reading.qasm.steps import (
    Controlled,
    Gate,
    Product,
    Repeated,
    Standard,
    global_phase,
    product,
)

# Each controlled gate: the gate that it controls, and with how many qubits.
_ONE_CONTROL = ("x", "y", "z", "h", "p", "rx", "ry", "rz", "s", "sdg", "sx", "swap", "u1", "u3")
BASES = {f"c{name}": (name, 1) for name in _ONE_CONTROL}
BASES |= {"ccx": ("x", 2), "ccz": ("z", 2), "c3sx": ("sx", 3)}
ROTATIONS = {"rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"}
PHASES = {"p", "u1", "global_phase"}
FIXED_PHASES = {"z": pi, "s": pi / 2, "sdg": -pi / 2, "t": pi / 4, "tdg": -pi / 4}

_CONTROLLED = {base: name for name, base in BASES.items() if base[0] not in ("u1", "u3")}
_INVERSES = {"s": "sdg", "t": "tdg", "sx": "sxdg"}
_INVERSES |= {b: a for a, b in _INVERSES.items()} | {n: n for n in ("x", "y", "z", "h", "swap")}
# A gate is V, then a simpler gate with the same angle, then V's inverse.
_CONJUGATES = {
    "z": (Standard("h"), "x"),
    "y": (Standard("sdg"), "x"),
    "h": (Standard("ry", (pi / 4,)), "x"),
    "rx": (Standard("h"), "rz"),
    "ry": (Standard("sx"), "rz"),
}
_TAGS = {name: gate._standard_gate for name, gate in QISKIT_GATES.items()}
_from_standard = CircuitInstruction.from_standard  # several times as fast as making a gate


class Expander:
    """Collects instructions, and the numeric part of their global phase."""

    def __init__(self) -> None:
        self.instructions: list[CircuitInstruction] = []
        self.phase = 0.0
        self._decomposed = 0

    def add(
        self,
        gate: Gate,
        qubits: Sequence[Qubit],
        controls: Sequence[Qubit] = (),
        inverse: bool = False,
    ) -> None:
        if isinstance(gate, Standard):
            if controls or inverse:
                self._modified(gate.name, gate.angles, qubits, controls, inverse)
            else:
                self._plain(gate.name, gate.angles, qubits)
        elif isinstance(gate, Product):
            if gate.name and not controls and not inverse:
                whole = _kept_whole(gate, len(qubits))
                if not whole.definition.parameters:  # as it has if the body names an `input`
                    self.instructions.append(CircuitInstruction(whole, qubits))
                    return
            for part, places in reversed(gate.steps) if inverse else gate.steps:
                self.add(part, [qubits[place] for place in places], controls, inverse)
        elif isinstance(gate, Controlled):
            count = len(gate.states)
            flipped = [qubit for qubit, on in zip(qubits, gate.states, strict=False) if not on]
            self._flip(flipped)
            self.add(gate.gate, qubits[count:], [*controls, *qubits[:count]], inverse)
            self._flip(flipped)
        elif isinstance(gate, Repeated):
            for _ in range(abs(gate.times)):
                self.add(gate.gate, qubits, controls, inverse ^ (gate.times < 0))

    def _flip(self, qubits: Sequence[Qubit]) -> None:
        for qubit in qubits:
            self._plain("x", (), [qubit])

    def _plain(self, name: str, angles: Sequence[Any], qubits: Sequence[Qubit]) -> None:
        if name == "global_phase":
            if isinstance(angles[0], float):
                self.phase += angles[0]
                return
            qubits = ()  # an instruction, since a sum of many unbound terms is slow to build
        if name in _TAGS:
            self.instructions.append(_from_standard(_TAGS[name], qubits, angles))
        else:
            operation = Reset() if name == "reset" else Barrier(len(qubits))
            self.instructions.append(CircuitInstruction(operation, qubits))

    def _modified(
        self,
        name: str,
        angles: Sequence[Any],
        qubits: Sequence[Qubit],
        controls: Sequence[Qubit],
        inverse: bool,
    ) -> None:
        if name in BASES:
            name, count = BASES[name]
            controls, qubits = [*controls, *qubits[:count]], qubits[count:]
        if name in ("u2", "u3"):
            name, angles = "u", [pi / 2, *angles][-3:]
        if name in ("barrier", "id"):
            self._plain(name, (), qubits)
            return
        if inverse:
            if name in _INVERSES:
                name = _INVERSES[name]
            elif name in ROTATIONS or name in PHASES:
                angles = [-angles[0]]
            elif name == "u":
                angles = [-angles[0], -angles[2], -angles[1]]
            else:
                self.add(_definition(name, angles), qubits, controls, inverse)
                return
        if controls:
            self._controlled(name, angles, qubits, controls)
        else:
            self._plain(name, angles, qubits)

    def _controlled(
        self, name: str, angles: Sequence[Any], qubits: Sequence[Qubit], controls: Sequence[Qubit]
    ) -> None:
        count, every = len(controls), [*controls, *qubits]
        if (name, count) in _CONTROLLED:
            self._plain(_CONTROLLED[name, count], angles, every)
        elif name == "global_phase":
            self.add(Standard("p", angles), controls[-1:], controls[:-1])
        elif name in _CONJUGATES:
            basis, simpler = _CONJUGATES[name]
            self.add(basis, qubits)
            self._controlled(simpler, angles, qubits, controls)
            self.add(basis, qubits, inverse=True)
        elif name in FIXED_PHASES or name == "u1":
            self._controlled("p", angles or [FIXED_PHASES[name]], qubits, controls)
        elif name in ("sx", "sxdg"):
            self._plain("h", (), qubits)
            self._controlled("s" if name == "sx" else "sdg", (), qubits, controls)
            self._plain("h", (), qubits)
        elif name == "swap":
            self._plain("cx", (), qubits[::-1])
            self._controlled("x", (), qubits[1:], every[:-1])
            self._plain("cx", (), qubits[::-1])
        elif name == "u":
            self._controlled_u(angles, qubits, controls)
        elif name in ("x", "p", "rz"):
            check_limit("controls on one gate", count, MAX_CONTROLS)
            self._decomposed += 32 * count if name == "rz" else 4 * count**2
            check_limit("or more operations once expanded", self._decomposed, MAX_OPERATIONS)
            self.instructions.append(CircuitInstruction(_wide(name, count, *angles), every))
        else:
            self.add(_definition(name, angles), qubits, controls)

    def _controlled_u(
        self, angles: Sequence[Any], qubits: Sequence[Qubit], controls: Sequence[Qubit]
    ) -> None:
        theta, phi, lam = angles
        if isinstance(theta, float) and theta == 0:
            self._controlled("p", [phi + lam], qubits, controls)
        elif len(controls) == 1:
            self._plain("cu", [*angles, 0.0], [*controls, *qubits])
        else:
            for name, angle in (("p", lam), ("ry", theta), ("p", phi)):
                if not isinstance(angle, float) or angle:
                    self._controlled(name, [angle], qubits, controls)


def _wide(name: str, controls: int, *angles: Any) -> Any:
    is_bound = all(isinstance(angle, float) for angle in angles)
    return (_bound_wide if is_bound else _bound_wide.__wrapped__)(name, controls, *angles)


@lru_cache(maxsize=16)
def _bound_wide(name: str, controls: int, *angles: Any) -> Any:
    """One gate for many uses, so that Qiskit decomposes it once."""
    if name == "rz":
        return RZGate(*angles).control(controls, annotated=False)
    return MCXGate(controls) if name == "x" else MCPhaseGate(*angles, controls)


@lru_cache(maxsize=1)
def _kept_whole(gate: Product, qubits: int) -> Any:
    whole = QiskitGate(gate.name, qubits, list(gate.angles))
    whole.definition = circuit_of(product(gate.steps), qubits)
    return whole


def _definition(name: str, angles: Sequence[Any]) -> Gate:
    return gate_of(QISKIT_GATES[name].base_class(*angles).definition)


def circuit_of(gate: Gate, qubits: int) -> QuantumCircuit:
    circuit, expander = QuantumCircuit(qubits), Expander()
    expander.add(gate, list(circuit.qubits))
    for instruction in expander.instructions:
        circuit._append(instruction)
    circuit.global_phase = expander.phase
    return circuit


def gate_of(circuit: QuantumCircuit) -> Product:
    place = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    steps = [global_phase(circuit.global_phase)] if circuit.global_phase else []
    for instruction in circuit.data:
        is_standard = instruction.is_standard_gate() and instruction.name in _TAGS
        steps.append(
            (
                Standard(instruction.name, instruction.params)
                if is_standard
                else gate_of(instruction.operation.definition),
                [place[qubit] for qubit in instruction.qubits],
            )
        )
    return product(steps)
