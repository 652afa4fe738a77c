"""From any Qiskit circuit to a program, with the rules that need no state checked on the way."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import (
    CASE_DEFAULT,
    Barrier,
    BoxOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Parameter,
    Reset,
    Store,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import UnitaryGate

from partitioner.checking.flat import definitions
from partitioner.checking.flat.conditions import Conditions
from partitioner.checking.flat.program import HADAMARD, TRUE, Matrix, Program, Writer
from partitioner.checking.verdict import DIFFERENT, ROUNDING, UndecidedError, WrongError
from partitioner.errors import InputError
from partitioner.lowering.inlined import Controlled

_ROOT = math.sqrt(0.5)
# The gates before and after a Z rotation that make it one about another axis.
_BASES: dict[str, tuple[Matrix, Matrix]] = {
    **dict.fromkeys(("x", "sx", "rx"), (HADAMARD, HADAMARD)),
    "ry": ((_ROOT, -1j * _ROOT, _ROOT, 1j * _ROOT), (_ROOT, _ROOT, 1j * _ROOT, -1j * _ROOT)),
}
_ANGLES = {"x": math.pi, "z": math.pi, "sx": math.pi / 2}
_CONTROLLED = {"cx": "x", "ccx": "x", "cz": "z", "ccz": "z", "cp": "p", "cu1": "p"}
_WIDE = {"mcx": "x", "c3sx": "sx"}


class Flat(NamedTuple):
    """A circuit's program, which is not whole if there is a `fault`.

    Attributes:
        pairs: The position and the two QPUs of each `epr` between QPUs.
        fault: The first broken rule, or else the first instruction that the check cannot take.
    """

    program: Program
    pairs: list[tuple[int, int, int]]
    fault: WrongError | UndecidedError | None


def flatten(
    circuit: QuantumCircuit,
    qpu_of: Sequence[int] | None,
    keep_wide: bool,
    writer: type[Writer] = Writer,
) -> Flat:
    """An input has no `qpu_of`. Without `keep_wide`, gates with over two controls are opened."""
    walk = _Walk(qpu_of, keep_wide, writer(circuit.num_qubits, circuit.num_clbits))
    if circuit.num_input_vars:
        walk.fault = UndecidedError("it has a classical input")
    walk.block(circuit, range(circuit.num_qubits), range(1, circuit.num_clbits + 1), is_top=True)
    return Flat(walk.out.finish(), walk.pairs, walk.fault)


class _Walk:
    def __init__(self, qpu_of: Sequence[int] | None, keep_wide: bool, out: Writer) -> None:
        self.out = out
        self.pairs: list[tuple[int, int, int]] = []
        self.fault: WrongError | UndecidedError | None = None
        self._qpu_of, self._keep_wide = qpu_of, keep_wide
        self._conditions, self._definitions = Conditions(self.out), definitions.Pairs()
        self._bodies: dict[Any, QuantumCircuit] = {}

    def block(
        self,
        circuit: QuantumCircuit,
        qubits: Sequence[int],
        cells: Sequence[int],
        is_top: bool = False,
    ) -> None:
        qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
        cell_of = dict(zip(circuit.clbits, cells, strict=True))
        data = circuit.data
        if self._keep_wide and len(qubits) > 2:
            data = definitions.with_controlled_gates(list(data))
        for position, step in enumerate(data):
            if step is None:
                continue
            if is_top:
                self.out.position = position
            on = [qubit_of[qubit] for qubit in step.qubits]
            try:
                if type(step) is Controlled:
                    self._local(f"mc{step.name}", on)
                    self._controlled(step.name, on, step.angle)
                elif step.is_standard_gate():
                    self._standard(step, on)
                else:
                    self._other(step.operation, on, [cell_of[b] for b in step.clbits], cell_of)
            except UndecidedError as error:
                self.fault = self.fault or UndecidedError(str(error), self.out.position)

    def _break_rule(self, evidence: str) -> None:
        if not isinstance(self.fault, WrongError):
            self.fault = WrongError(evidence, "rules", self.out.position)

    def _local(self, name: str, qubits: Sequence[int]) -> None:
        if self._qpu_of and len(qpus := {self._qpu_of[qubit] for qubit in qubits}) > 1:
            a, b, *_ = sorted(qpus)
            self._break_rule(f"`{name}` acts across QPUs {a} and {b}, and only `epr` may")

    def _standard(self, step: Any, on: list[int]) -> None:
        name, angles = step.name, step.params
        if angles and not all(map(math.isfinite, angles)):
            raise InputError(f"The gate `{name}` has an angle that is not finite.")
        if len(on) < 2:
            if on:
                self.out.gate(on[0], step.matrix.ravel().tolist())
            return
        self._local(name, on)
        if axis := _CONTROLLED.get(name) or (self._keep_wide and _WIDE.get(name)):
            self._controlled(axis, on, *angles)
        elif name == "swap":
            self.out.swap(*on)
        elif name == "rzz":
            self.out.zz(on, angles[0])
        else:
            body = self._bodies.get(name) or step.operation.definition
            if not angles:
                self._bodies[name] = body
            self.block(body, on, ())

    def _controlled(self, name: str, on: Sequence[int], angle: Any = None) -> None:
        """The gate of that name on the last qubit, where all the others are 1."""
        angle, basis = _ANGLES.get(name) or float(angle), _BASES.get(name)
        if basis:
            self.out.gate(on[-1], basis[0])
        self.out.phase(on, angle)
        if name.startswith("r"):
            self.out.phase(on[:-1], -angle / 2)
        if basis:
            self.out.gate(on[-1], basis[1])

    def _other(self, op: Any, on: list[int], cells: list[int], cell_of: Mapping[Any, int]) -> None:
        if op.name == "epr" and self._qpu_of is not None:
            self._pair(op, on)
        elif isinstance(op, Measure):
            self.out.measure(on[0], cells[0])
        elif isinstance(op, Reset):
            self.out.reset(on[0])
        elif isinstance(op, IfElseOp):
            test = self._conditions.test(op.condition, cell_of)
            for body, holds in zip(op.blocks, (test, test ^ 1), strict=False):
                self._guarded(holds, body, on, cells)
        elif isinstance(op, SwitchCaseOp):
            self._switch(op, on, cells, cell_of)
        elif isinstance(op, ForLoopOp):
            self._loop(op, on, cells)
        elif isinstance(op, BoxOp | WhileLoopOp):
            self.block(op.blocks[0], on, cells)  # a loop's gates must keep the rules too
            if isinstance(op, WhileLoopOp):
                raise UndecidedError("`while` cannot be checked")
        elif isinstance(op, Store):
            self._conditions.store(op.lvalue, op.rvalue, cell_of)
        elif isinstance(op, UnitaryGate) and len(on) == 1:
            self.out.gate(on[0], op.to_matrix().ravel().tolist())
        elif not isinstance(op, Barrier | Delay):
            self._defined(op, on, cells)

    def _defined(self, op: Any, on: list[int], cells: list[int]) -> None:
        name = definitions.controlled_name(op)
        if name and (self._keep_wide or len(on) <= 3):
            self._local(op.name, on)
            self._controlled(name, on, *op.params)
            return
        try:
            body = definitions.body_of(op, self._keep_wide)
        except UndecidedError:
            if op.name not in ("break_loop", "continue_loop"):
                self._local(op.name, on)
            raise
        self.block(body, on, cells)

    def _pair(self, op: Any, on: list[int]) -> None:
        assert self._qpu_of is not None
        if len(qpus := sorted({self._qpu_of[qubit] for qubit in on})) == 2:
            self.pairs.append((self.out.position, qpus[0], qpus[1]))
        resets, distance = self._definitions.judge(op)
        if distance > DIFFERENT:
            self._break_rule("`epr` is not defined to take |00⟩ to (|00⟩ + |11⟩)/√2")
            return
        if not distance * len(self.pairs) <= ROUNDING:
            raise UndecidedError(f"`epr` is defined to miss a Bell pair by {distance:.0e}")
        for place in resets:
            self.out.reset(on[place])
        self.out.pair(on)

    def _guarded(self, test: int, body: QuantumCircuit, on: list[int], cells: list[int]) -> None:
        outer = self.out.guard
        self.out.set_guard(self._conditions.both(outer, test))
        self.block(body, on, cells)
        self.out.set_guard(outer)

    def _switch(self, op: Any, on: list[int], cells: list[int], cell_of: Mapping[Any, int]) -> None:
        conditions, cases, unmatched = self._conditions, [], TRUE
        digits = conditions.digits(op.target, cell_of)
        for labels, body in op.cases_specifier():
            before = unmatched
            for label in labels:
                holds = TRUE if label is CASE_DEFAULT else conditions.equals(digits, int(label))
                unmatched = conditions.both(unmatched, holds ^ 1)
            cases.append((conditions.both(before, unmatched ^ 1), body))
        for test, body in cases:
            self._guarded(test, body, on, cells)

    def _loop(self, op: Any, on: list[int], cells: list[int]) -> None:
        values, counter, body = op.params
        is_angle = isinstance(counter, Parameter) and counter in body.parameters
        for value in values:
            if isinstance(counter, expr.Var):
                self._conditions.store(counter, expr.lift(int(value), counter.type), {})
            self.block(body.assign_parameters({counter: value}) if is_angle else body, on, cells)
