"""Lowering a Qiskit circuit to U and CP.

Qiskit's transpiler is not used for this: it drops small rotations, and what it produces changes
between releases.
"""

from collections.abc import Sequence
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    BoxOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Reset,
)
from qiskit.circuit.library import PermutationGate, UnitaryGate, get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Clifford, Operator
from qiskit.transpiler.passes import HighLevelSynthesis

from partitioner.circuit.builder import Builder
from partitioner.circuit.conditions import bit_test, cases
from partitioner.circuit.expansion import check_expansion, definition_of
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.rules import RULES
from partitioner.circuit.unitaries import unitary_circuit
from partitioner.errors import InputError
from partitioner.limits import MAX_CLBITS, MAX_QUBITS, MAX_SIMULATED_QUBITS, check_limit
from partitioner.reading.files import DECLARED, read_circuit

CircuitLike: TypeAlias = QuantumCircuit | str | PathLike[str]

_STANDARD_GATES = get_standard_gate_name_mapping()
_UNSUPPORTED = {
    "while_loop": "`while`",
    "switch_case": "`switch`",
    "break_loop": "`break`",
    "continue_loop": "`continue`",
    "store": "Assignment to a classical variable",
}


def lower(circuit: CircuitLike, lowering: str = "native") -> LayeredCircuit:
    """Rewrite a Qiskit or pytket circuit, or the circuit in a file, as layers of U and CP gates.

    `native` spends one CP on each gate that needs only one, and turns swaps into relabellings.
    `paper` sends every gate but `cp` through CX, which gives the paper's gate counts.

    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.rzz(1e-30, 0, 1), circuit.swap(0, 1)
    >>> len(lower(circuit).gates), len(lower(circuit, "paper").gates)
    (1, 3)
    """
    if not isinstance(lowering, str) or lowering not in RULES:
        raise InputError(f"Unknown lowering {lowering!r}: choose native or paper.")
    if any(kind.__module__.startswith("pytket.") for kind in type(circuit).__mro__):
        from partitioner.reading.from_pytket import from_pytket  # pytket is optional

        circuit = from_pytket(circuit)
    if not isinstance(circuit, str | PathLike):
        return _lower(circuit, lowering)
    loaded = read_circuit(circuit)
    try:
        return _lower(loaded, lowering, loaded.metadata.get(DECLARED))
    except InputError as error:
        raise InputError(f"{circuit}: {error}") from None


def _lower(
    circuit: QuantumCircuit, lowering: str, declared: list[Any] | None = None
) -> LayeredCircuit:
    if not isinstance(circuit, QuantumCircuit):
        raise InputError(f"Expected a circuit or a file's path, not {type(circuit).__name__}.")
    if circuit.num_qubits == 0:
        raise InputError("The circuit has no qubits.")
    check_limit("qubits", circuit.num_qubits, MAX_QUBITS)
    check_limit("classical bits", circuit.num_clbits, MAX_CLBITS)
    registers = _registers(circuit, declared or circuit.cregs)
    out = Builder(circuit.num_qubits, circuit.num_clbits)
    walk = _Walk(out, lowering, {bits for _, bits in registers})
    try:
        check_expansion(circuit)
        walk.block(circuit, range(circuit.num_qubits), range(circuit.num_clbits))
    except RecursionError:
        raise InputError("The circuit's gate definitions are nested too deeply.") from None
    except (QiskitError, ArithmeticError) as error:  # definitions are worked out as they are used
        cause = str(getattr(error, "message", error)).rstrip(".")
        raise InputError(f"A gate's definition cannot be evaluated: {cause}.") from None
    original = circuit.copy() if circuit.num_qubits <= MAX_SIMULATED_QUBITS else None
    return out.finish(walk.label, registers, set(circuit.parameters), original)


def _registers(
    circuit: QuantumCircuit, cregs: list[Any]
) -> tuple[tuple[str, tuple[int, ...]], ...]:
    """Names and bits. An alias for another register's bits is left out: Qiskit cannot export it."""
    found, taken = [], set[int]()
    for register in cregs:
        bits = tuple(circuit.find_bit(bit).index for bit in register)
        if bits and taken.isdisjoint(bits):
            found.append((register.name, bits))
            taken.update(bits)
    return tuple(found)


class _Walk:
    """Visits a circuit and the circuits nested in it, in program order."""

    def __init__(self, out: Builder, lowering: str, registers: set[tuple[int, ...]]) -> None:
        self.out = out
        self.registers = registers
        self.rules = RULES[lowering]
        self.relabel_swaps = lowering == "native"
        self.two_qubit_names = {
            name for name in (*self.rules, "swap") if _STANDARD_GATES[name].num_qubits == 2
        }
        self.label = list(range(out.qubits))  # the lowered qubit that stands for each input qubit

    def block(self, circuit: QuantumCircuit, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        """Lower `circuit` acting on these qubits and classical bits of the input."""
        qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
        clbit_of = dict(zip(circuit.clbits, clbits, strict=True))
        out, label = self.out, self.label
        out.phase(circuit.global_phase)
        for instruction in circuit.data:
            on = [qubit_of[qubit] for qubit in instruction.qubits]
            # A name alone proves nothing: a user's gate may be called `cz` too.
            standard = instruction.name if instruction.is_standard_gate() else None
            if standard is None and instruction.name in self.two_qubit_names:
                standard = self._unmask(instruction.operation)
            if standard in self.rules:
                self.rules[standard](out, *[label[q] for q in on], *instruction.params)
            elif standard == "swap" and self.relabel_swaps and not out.condition:
                label[on[0]], label[on[1]] = label[on[1]], label[on[0]]
            else:
                bits = [clbit_of[clbit] for clbit in instruction.clbits]
                self._compound(instruction.operation, on, bits, clbit_of)

    def _unmask(self, gate: Any) -> str | None:
        """The name of a gate that is the standard one, which files often define for themselves."""
        standard = _STANDARD_GATES[gate.name]
        try:
            ours, theirs = Operator(standard.base_class(*gate.params)).data, Operator(gate).data
        except (TypeError, ValueError, QiskitError):  # other parameters, unbound ones, or no matrix
            return None
        if ours.shape != theirs.shape:
            return None
        phase = np.angle(np.vdot(ours, theirs))
        if np.abs(ours * np.exp(1j * phase) - theirs).max() > 1e-14:
            return None
        if gate.name == "swap" and (self.out.condition or not self.relabel_swaps):
            return None  # its own definition will do
        self.out.phase(float(phase))
        return gate.name

    def _compound(
        self, operation: Any, qubits: list[int], clbits: list[int], clbit_of: dict[Any, int]
    ) -> None:
        out = self.out
        if isinstance(operation, Measure):
            out.measure(self.label[qubits[0]], clbits[0])
        elif isinstance(operation, Reset):
            out.reset(self.label[qubits[0]])
        elif isinstance(operation, Barrier | Delay):
            out.barrier([self.label[q] for q in qubits])
        elif isinstance(operation, IfElseOp):
            outer, test = out.condition, bit_test(operation.condition, clbit_of.__getitem__)
            branches = (test, test._replace(equal=not test.equal))
            for body, branch in zip(operation.blocks, branches, strict=False):
                for case in cases(branch, self.registers):
                    out.set_condition((*outer, *case))
                    self.block(body, qubits, clbits)
            out.set_condition(outer)
        elif isinstance(operation, ForLoopOp):
            values, counter, body = operation.params
            for value in values:
                used = counter is not None and counter in body.parameters
                self.block(
                    body.assign_parameters({counter: value}) if used else body, qubits, clbits
                )
        else:
            self.block(_definition(operation), qubits, clbits)


def _definition(operation: Any) -> QuantumCircuit:
    if isinstance(operation, UnitaryGate):
        return unitary_circuit(operation)
    if isinstance(operation, BoxOp):
        return operation.body
    if isinstance(operation, AnnotatedOperation | Clifford | PermutationGate):
        holder = QuantumCircuit(operation.num_qubits)
        holder.append(operation, holder.qubits)
        return HighLevelSynthesis(qubits_initially_zero=False)(holder)
    definition = definition_of(operation)
    if definition is None:
        what = _UNSUPPORTED.get(operation.name, f"The opaque gate `{operation.name}`")
        raise InputError(f"{what} is not supported: it cannot be lowered to U and CP.")
    return definition
