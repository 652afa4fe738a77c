"""The walk through a Qiskit circuit's instructions that lowers each in turn."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    Barrier,
    CircuitInstruction,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Parameter,
    Reset,
    Store,
    SwitchCaseOp,
)
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from partitioner.circuit.table import BOTH, DECOMPOSED, WHOLE
from partitioner.lowering import controlled
from partitioner.lowering.builder import Builder
from partitioner.lowering.classical import Expressions, Variables
from partitioner.lowering.conditions import branch_cases
from partitioner.lowering.definitions import expanded
from partitioner.lowering.rules import RULES
from partitioner.reading.unitaries import phase_between

_STANDARD_GATES = get_standard_gate_name_mapping()


def registers_of(circuit: QuantumCircuit) -> tuple[tuple[str, tuple[int, ...]], ...]:
    """Names and bits. An alias for another register's bits is left out: Qiskit cannot export it."""
    found, taken = [], set[int]()
    for register in circuit.cregs:
        bits = tuple(circuit.find_bit(bit).index for bit in register)
        if bits and taken.isdisjoint(bits):
            found.append((register.name, bits))
            taken.update(bits)
    return tuple(found)


class Walk:
    """Visits a circuit and the circuits nested in it, in program order."""

    def __init__(self, circuit: QuantumCircuit, lowering: str, ignore_barriers: bool) -> None:
        self.ignore_barriers = ignore_barriers
        self.out = out = Builder(circuit.num_qubits, circuit.num_clbits)
        self.registers = {bits for _, bits in registers_of(circuit)}
        self.has_wide = False
        self.rules = RULES[lowering]
        self.relabel_swaps = lowering == "native"
        self.two_qubit_names = {
            name for name in (*self.rules, "swap") if _STANDARD_GATES[name].num_qubits == 2
        }
        self.label = list(range(out.qubits))  # the lowered qubit that stands for each input qubit
        self.variables = Variables(out.readings)
        self.block(circuit, range(out.qubits), range(out.clbits))

    def block(self, circuit: QuantumCircuit, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        """Lower `circuit` acting on these qubits and classical bits of the input."""
        qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
        clbit_of = dict(zip(circuit.clbits, clbits, strict=True))
        self.out.phase(circuit.global_phase)
        if circuit.num_declared_vars:
            self.variables.forget(circuit.iter_declared_vars())
        circuit = _without_barriers(circuit) if self.ignore_barriers else circuit
        lower = partial(self._instructions, qubit_of, clbit_of)
        runs = controlled.runs_in(circuit) if self.out.views & WHOLE else []
        data, done = list(circuit.data) if runs else circuit.data, 0
        for run in runs:
            lower(data[done : run[0].start])
            done = run[-1].end
            whole, decomposed = controlled.whole_gate(run, data), data[run[0].start : done]
            self._in_each_view(partial(lower, decomposed), partial(lower, whole))
        lower(data[done:] if runs else data)

    def _in_each_view(self, decomposed: Callable[[], None], whole: Callable[[], None]) -> None:
        self.has_wide = True
        for view, lower in ((DECOMPOSED, decomposed), (WHOLE, whole)):
            if self.out.views & view:
                with self.out.only_in(view):
                    lower()

    def _instructions(
        self, qubit_of: dict[Any, int], clbit_of: dict[Any, int], data: Iterable[CircuitInstruction]
    ) -> None:
        out, label = self.out, self.label
        for instruction in data:
            on = [qubit_of[qubit] for qubit in instruction.qubits]
            # A name alone proves nothing: a user's gate may be called `cz` too.
            standard = instruction.name if instruction.is_standard_gate() else None
            if standard is None and instruction.name in self.two_qubit_names:
                standard = self._unmask(instruction.operation)
            if standard in self.rules:
                self.rules[standard](out, *[label[q] for q in on], *instruction.params)
            elif standard == "swap" and self._can_relabel():
                label[on[0]], label[on[1]] = label[on[1]], label[on[0]]
            else:
                bits = [clbit_of[clbit] for clbit in instruction.clbits]
                self._compound(instruction.operation, on, bits, clbit_of)

    def _can_relabel(self) -> bool:
        return self.relabel_swaps and not self.out.condition and self.out.views == BOTH

    def _unmask(self, gate: Any) -> str | None:
        """The name of a gate that is the standard one, which files often define for themselves."""
        standard = _STANDARD_GATES[gate.name]
        try:
            ours, theirs = Operator(standard.base_class(*gate.params)).data, Operator(gate).data
        except (TypeError, ValueError, QiskitError):  # other parameters, unbound ones, or no matrix
            return None
        if ours.shape != theirs.shape or (phase := phase_between(ours, theirs)) is None:
            return None
        if gate.name == "swap" and not self._can_relabel():
            return None  # its own definition will do
        self.out.phase(phase)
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
        elif isinstance(operation, controlled.WidePhase):
            out.mcp([self.label[q] for q in qubits], *operation.params)
        elif controlled.is_only_controlled(operation):
            self._in_each_view(
                lambda: self.block(expanded(operation), qubits, clbits),
                lambda: self.block(controlled.with_controls(operation), qubits, clbits),
            )
        elif isinstance(operation, IfElseOp | SwitchCaseOp):
            outer = out.condition
            expressions = Expressions(self.variables, clbit_of, outer)
            for body, condition in branch_cases(operation, expressions, self.registers):
                out.set_condition(condition)
                self.block(body, qubits, clbits)
            out.set_condition(outer)
        elif isinstance(operation, Store):
            expressions = Expressions(self.variables, clbit_of, out.condition)
            expressions.store(operation.lvalue, operation.rvalue)
        elif isinstance(operation, ForLoopOp):
            values, counter, body = operation.params
            is_angle = isinstance(counter, Parameter) and counter in body.parameters
            for value in values:
                if counter is not None and not isinstance(counter, Parameter):
                    self.variables.count(counter, int(value))
                bound = body.assign_parameters({counter: value}) if is_angle else body
                self.block(bound, qubits, clbits)
        else:
            self.block(expanded(operation), qubits, clbits)


def _without_barriers(circuit: QuantumCircuit) -> QuantumCircuit:
    """Those of its own, and its delays. They would also hide the gates that are kept whole."""
    if circuit.count_ops().keys().isdisjoint(("barrier", "delay")):
        return circuit
    bare = circuit.copy_empty_like()
    for instruction in circuit.data:
        if instruction.is_standard_gate() or not isinstance(instruction.operation, Barrier | Delay):
            bare._append(instruction)
    return bare
