"""Translating a distributed circuit gate by gate, with every qubit and instruction in its place.

Qiskit's pass managers will not do here. They reorder instructions, drop small rotations, and know
nothing of `epr` or of several chips.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import BreakLoopOp, CircuitInstruction, ContinueLoopOp, Store

from partitioner.collecting import without_collecting
from partitioner.distributed.opening import elementary_name
from partitioner.distributed.registers import chip_numbers
from partitioner.errors import InputError
from partitioner.lowering.definitions import expanded
from partitioner.lowering.expansion import check_expansion, refusing_bad_definitions
from partitioner.native.gates import (
    Basis,
    Piece,
    Translation,
    angles_of,
    gate_of,
    is_bound,
    translated,
)
from partitioner.native.runs import can_merge, merged
from partitioner.networks.basis import ONE_QUBIT_GATES, TWO_QUBIT_GATES
from partitioner.networks.network import Network

_KEPT = ("epr", "measure", "reset", "barrier")
_Place = tuple[int, int]  # a QPU, and a qubit's number on its chip


@without_collecting()
def native_circuit(
    circuit: QuantumCircuit, qpu_of: Sequence[int], network: Network
) -> QuantumCircuit:
    """The same circuit, global phase included, in the native gates of each QPU's chip.

    Raises:
        InputError: A chip's native gates are not known or cannot make some gate, or a gate is not
            on a coupler.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.h(1), circuit.cx(0, 1)
    >>> chip = Network.from_chips([{"qubits": 2, "basis": ["cz", "rz", "sx"]}])
    >>> [each.name for each in native_circuit(circuit, [0, 0], chip).data]
    ['cz', 'rz', 'sx', 'rz']
    """
    check_native(network)
    if max(qpu_of) >= network.qpus:
        raise InputError(f"The circuit has {max(qpu_of) + 1} QPUs, but the network {network.qpus}.")
    places = list(zip(qpu_of, chip_numbers(circuit, qpu_of), strict=True))
    with refusing_bad_definitions():
        check_expansion(circuit)
        return _Translator(circuit, places, _Chips(network)).result()


def check_native(network: Network) -> None:
    """That every QPU is a chip with native gates."""
    if not isinstance(network, Network):
        raise InputError(f"`network` must be a Network, not {type(network).__name__}.")
    advice = "as in `basis: [cz, rz, sx, x]`, or build the network from Qiskit backends"
    if not network.chips:
        raise InputError(
            f"Only chips have native gates: give each QPU `coupling` and `basis`, {advice}."
        )
    for qpu, chip in enumerate(network.chips):
        if not chip.basis:
            raise InputError(f"The chip of QPU {qpu} has no native gates: list them, {advice}.")


class _Chips:
    """What all the blocks of one circuit share."""

    def __init__(self, network: Network) -> None:
        self._chips = network.chips
        self.basis, self.gate = cache(self._basis), cache(gate_of)

    def _basis(self, *places: _Place) -> Basis:
        chip, numbers = self._chips[places[0][0]], [number for _, number in places]
        if len(places) == 1:
            if numbers[0] not in chip.working:
                raise InputError(f"A gate acts on {_named(places)}, which is no working qubit.")
            return Basis(frozenset(g for g in ONE_QUBIT_GATES if chip.runs(g, *numbers)))
        if places[0][0] != places[1][0] or not chip.couples(*numbers):
            raise InputError(
                f"A gate acts on {_named(places)}, which have no coupler: "
                "only a routed circuit can be put in native gates."
            )
        orders = numbers, numbers[::-1]
        return Basis(*(frozenset(g for g in TWO_QUBIT_GATES if chip.runs(g, *o)) for o in orders))


class _Translator:
    """Of a circuit or of a block. One-qubit gates wait in `_runs` for their qubit's next other."""

    def __init__(self, circuit: QuantumCircuit, places: Sequence[_Place], chips: _Chips) -> None:
        self._circuit, self._chips, self._out = circuit, chips, circuit.copy_empty_like()
        self._place = dict(zip(circuit.qubits, places, strict=True))
        self._runs: dict[Any, list[Piece]] = defaultdict(list)
        self._phases = [circuit.global_phase]

    def result(self) -> QuantumCircuit:
        for instruction in self._circuit.data:
            self._add(instruction)
        self._end_runs(list(self._runs))
        self._out.global_phase = _sum_of(self._phases)
        return self._out

    def _add(self, instruction: CircuitInstruction) -> None:
        name, qubits = elementary_name(instruction), instruction.qubits
        if name in _KEPT:
            self._keep(instruction)
        elif instruction.is_standard_gate() and len(qubits) <= 2:
            self._gate(Piece(instruction.name, angles_of(instruction.params)), qubits)
        elif instruction.is_control_flow():
            operation, places = instruction.operation, [self._place[qubit] for qubit in qubits]
            blocks = [_Translator(b, places, self._chips).result() for b in operation.blocks]
            self._keep(instruction.replace(operation=operation.replace_blocks(blocks)))
        elif isinstance(instruction.operation, Store | BreakLoopOp | ContinueLoopOp):
            self._keep(instruction)
        else:
            self._open(instruction)

    def _open(self, instruction: CircuitInstruction) -> None:
        inner, wires = expanded(instruction.operation), [*instruction.qubits, *instruction.clbits]
        outer = dict(zip([*inner.qubits, *inner.clbits], wires, strict=True))
        holder = QuantumCircuit(list(instruction.qubits), list(instruction.clbits))
        if inner.has_control_flow_op():  # whose conditions name the definition's own bits
            inner = holder.compose(inner)
            outer = {wire: wire for wire in wires}
        self._phases.append(inner.global_phase)
        for each in inner.data:
            qubits, clbits = ([outer[wire] for wire in own] for own in (each.qubits, each.clbits))
            self._add(each.replace(qubits=qubits, clbits=clbits))

    def _keep(self, instruction: CircuitInstruction) -> None:
        self._end_runs(instruction.qubits)
        self._out._append(instruction)  # Qiskit's documented path for what is known to be valid

    def _gate(self, gate: Piece, qubits: Sequence[Any]) -> None:
        if not qubits:
            self._phases.append(gate.angles[0])
        elif len(qubits) == 1:
            self._one_qubit(gate, qubits[0])
        else:
            basis = self._chips.basis(self._place[qubits[0]], self._place[qubits[1]])
            found = translated(gate.name, gate.angles, basis)
            for piece in self._pieces(found, [gate], qubits):
                on = [qubits[i] for i in piece.qubits]
                if len(on) == 1:
                    self._one_qubit(Piece(piece.name, piece.angles), on[0])
                else:
                    self._end_runs(on)
                    self._write(piece, on)

    def _one_qubit(self, gate: Piece, qubit: Any) -> None:
        if can_merge(gate):
            self._runs[qubit].append(gate)
            return
        if gate.name == "u" and isinstance(gate.angles[0], float) and not gate.angles[0]:
            gate = Piece("p", (gate.angles[1] + gate.angles[2],))
        found = translated(gate.name, gate.angles, self._chips.basis(self._place[qubit]))
        for piece in self._pieces(found, [gate], [qubit]):
            if can_merge(piece):
                self._runs[qubit].append(piece)
            else:
                self._end_runs([qubit])
                self._write(piece, [qubit])

    def _end_runs(self, qubits: Sequence[Any]) -> None:
        for qubit in qubits:
            if run := self._runs.pop(qubit, None):
                found = merged(tuple(run), self._chips.basis(self._place[qubit]))
                for piece in self._pieces(found, run, [qubit]):
                    self._write(piece, [qubit])

    def _pieces(
        self, found: Translation | None, gates: list[Piece], qubits: Sequence[Any]
    ) -> tuple[Piece, ...]:
        """Takes note of their phase."""
        if found is None:
            places = [self._place[qubit] for qubit in qubits]
            basis = self._chips.basis(*places)
            native = ", ".join(sorted(basis.forward | basis.backward)) or "none that it knows"
            names = ", ".join(dict.fromkeys(f"`{gate.name}`" for gate in gates))
            raise InputError(
                f"Qiskit cannot write {names} in the native gates of {_named(places)}: {native}."
            )
        self._phases.append(found.phase)
        return found.pieces

    def _write(self, piece: Piece, qubits: Sequence[Any]) -> None:
        make = self._chips.gate if is_bound(piece) else gate_of  # Qiskit cannot hash every angle
        self._out._append(CircuitInstruction(make(piece.name, piece.angles), qubits))


def _named(places: Sequence[_Place]) -> str:
    return " and ".join(f"qpu{qpu}[{number}]" for qpu, number in places)


def _sum_of(phases: list[Any]) -> Any:
    """Linear ones are added slope by slope, as Qiskit takes minutes to add thousands of terms."""
    constants, others = list[float](), []
    slopes: dict[Any, float] = defaultdict(float)
    for phase in phases:
        if isinstance(phase, float):
            constants.append(phase)
        elif (own := _slopes_of(phase)) is None:
            others.append(phase)
        else:
            constants.append(float(phase.bind(dict.fromkeys(own, 0))))
            for parameter, slope in own.items():
                slopes[parameter] += slope
    return sum([*(slope * x for x, slope in slopes.items()), *others], math.fsum(constants))


def _slopes_of(phase: Any) -> dict[Any, float] | None:
    """None unless it is linear in its parameters."""
    parameters = sorted(phase.parameters, key=str)
    try:
        slopes = angles_of(map(phase.gradient, parameters))
    except RuntimeError:  # Qiskit has no derivative of `sign`
        return None
    is_linear = all(isinstance(slope, float) for slope in slopes)
    return dict(zip(parameters, slopes, strict=True)) if is_linear else None
