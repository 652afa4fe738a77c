"""Running a program's statements as far as that can be done without a quantum computer."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from qiskit.circuit import Parameter, ParameterVector

from partitioner.errors import InputError
from partitioner.reading.qasm import pragmas
from partitioner.reading.qasm.applying import apply_directive, apply_gate
from partitioner.reading.qasm.classical import assigning, values
from partitioner.reading.qasm.classical.arithmetic import CONSTANTS
from partitioner.reading.qasm.classical.expressions import Evaluator, Scope
from partitioner.reading.qasm.classical.measured import MEASURED
from partitioner.reading.qasm.classical.values import UNKNOWN_DURATION, UnboundAngle, Value
from partitioner.reading.qasm.classical.variables import UNSET
from partitioner.reading.qasm.context import Context
from partitioner.reading.qasm.control_flow import ControlFlow
from partitioner.reading.qasm.gates import Gates
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.record import Record
from partitioner.reading.qasm.selection import Wires, distinct
from partitioner.reading.qasm.steps import Product, product, rows

_PER_STATEMENT = 20  # what each statement of the file adds to the limit on unrolling
_CALL, _ARGUMENT = 4, 2  # what these count for, in statements


class _Returned(Exception):
    """Leaves a subroutine, with the value as its argument."""


class Interpreter:
    def __init__(self, context: Context, record: Record) -> None:
        self.context, self.record = context, record
        self._evaluator = Evaluator(context, self.record)
        self._gates = Gates(context, self._gate_body)
        self._globals = Scope(CONSTANTS)
        self._seen_by_gates = Scope(CONSTANTS)  # the globals, but for qubits and bits
        self._flow = ControlFlow(self._evaluator, self._block)
        self._subroutine: tuple[syntax.Subroutine, int] | None = None  # and the `if`s around it
        self._by_kind: dict[type, Callable[[Any, Scope], object]] = {
            syntax.GateCall: lambda s, scope: apply_gate(s, self._gates, self._evaluator, scope),
            syntax.Directive: lambda s, scope: apply_directive(s, self._evaluator, scope),
            syntax.Assignment: self._assignment,
            syntax.Declaration: self._declaration,
            syntax.Alias: self._alias,
            syntax.Block: lambda block, scope: self._block(block, Scope(scope)),
            syntax.If: self._flow.run_if,
            syntax.Switch: self._flow.run_switch,
            syntax.For: self._flow.run_for,
            syntax.While: self._flow.run_while,
            syntax.Return: self._return,
            syntax.Pragma: lambda s, scope: pragmas.obey(s.text, self._evaluator, scope),
            syntax.Refusal: _refuse,
            **dict.fromkeys(
                (syntax.GateDefinition, syntax.Subroutine, syntax.Include), self._define
            ),
        }

    def run(self, statement: syntax.Statement) -> None:
        """Run one statement of the top level."""
        self._evaluator.measured.diagram.work = 0
        self.context.allowance += _PER_STATEMENT
        self.context.line = statement.line
        self._by_kind[type(statement)](statement, self._globals)

    def finish(self) -> None:
        if self.context.distributed:
            assigning.store_computed_bits(self._evaluator)
        else:
            assigning.leave_out_computed_registers(self._evaluator)

    def _block(self, block: syntax.Block | None, scope: Scope) -> None:
        if block is None:
            return
        if self._flow.loops or self.context.calls:
            self.context.spend(block.weight)
        else:
            self.context.allowance += _PER_STATEMENT * block.weight
        self._statements(block.statements, scope)

    def _statements(self, statements: Iterable[syntax.Statement], scope: Scope) -> None:
        context, outer_line = self.context, self.context.line
        for statement in statements:
            context.line = statement.line
            self._by_kind[type(statement)](statement, scope)
        context.line = outer_line

    def _define(self, statement: Any, scope: Scope) -> None:
        if scope is not self._globals:
            raise InputError("`gate`, `def` and `include` belong at the top level, in no block")
        if isinstance(statement, syntax.Include):
            self._gates.include(statement.name)
        elif isinstance(statement, syntax.GateDefinition):
            self._gates.define(statement)
        elif statement.name in self._evaluator.subroutines:
            raise InputError(f"the subroutine {statement.name!r} is already defined")
        else:
            self._evaluator.subroutines[statement.name] = partial(self._call, statement)

    def _gate_body(self, definition: syntax.GateDefinition, angles: list[Any]) -> Product:
        scope, record = Scope(self._seen_by_gates), self.record
        scope.update(zip(definition.parameters, angles, strict=True))
        scope.update((name, Wires(True, (i,), True)) for i, name in enumerate(definition.qubits))
        outer = record.gate_qubits, self._subroutine
        record.gate_qubits, self._subroutine = len(definition.qubits), None
        try:
            statements = definition.body.statements if definition.body else ()
            steps, _ = record.collected(lambda: self._statements(statements, scope))
        finally:
            record.gate_qubits, self._subroutine = outer
        return product([row for step in steps for row in rows(step)])

    def _bind(self, name: str, value: Value, scope: Scope) -> None:
        if name in scope:
            raise InputError(f"{name!r} is already declared")
        scope[name] = value
        if scope is self._globals and not isinstance(value, Wires):
            self._seen_by_gates[name] = value

    def _alias(self, alias: syntax.Alias, scope: Scope) -> None:
        value = self._evaluator.value(alias.value, scope)
        if not isinstance(value, Wires | tuple):
            raise InputError("`let` names qubits, bits or an array: for a value, use `const`")
        self._bind(alias.name, value, scope)

    def _declaration(self, node: syntax.Declaration, scope: Scope) -> None:
        kind, evaluator = node.type.kind, self._evaluator
        if scope is not self._globals and (kind == "qubit" or node.role in ("input", "output")):
            raise InputError(f"{node.name!r} must be declared at the top level, in no block")
        value: Value
        if kind == "qubit":
            if node.role or node.value is not None:
                raise InputError("a qubit takes no `const`, `input` or `output`, and no value")
            qubits = self.record.new_qubits(node.name, self._size(node, scope))
            value = Wires(True, qubits, node.type.width is None)
            self.record.registers[node.name] = value
        elif node.role == "input":
            value = self._input(node, scope)
        elif kind == "bit" and node.role != "const" and node.type.shape is None:
            value = self._bits(node, scope)
        else:
            value = UNKNOWN_DURATION if kind == "stretch" else UNSET
            if node.value is not None:
                value = evaluator.measured.settled(evaluator.typed(node.value, node.type, scope))
            if node.role != "const":
                value = evaluator.variable(node.type, value, scope, scope is self._globals)
            if node.role == "output":
                self.context.warn(f"{node.name!r} is not in the output, which has only bits")
        self._bind(node.name, value, scope)

    def _size(self, node: syntax.Declaration, scope: Scope) -> int:
        size = self._evaluator.size(node.type, scope)
        if size < 0:
            raise InputError(f"the size of {node.name!r} cannot be negative")
        return size

    def _input(self, node: syntax.Declaration, scope: Scope) -> Value:
        kind, shape = node.type.kind, node.type.shape
        if kind in ("duration", "stretch") and shape is None:
            return UNKNOWN_DURATION
        if kind not in ("float", "angle") or len(shape or ()) > 1 or node.value is not None:
            raise InputError(
                "an `input` has no value, and must be a float, an angle or a flat array of them: "
                f"make {node.name!r} a `const`"
            )
        wrap = UnboundAngle if kind == "angle" else lambda parameter: parameter
        if shape is None:
            return wrap(Parameter(node.name))
        if node.type.rank is not None:
            raise InputError(f"the `input` {node.name!r} needs a size, not `#dim`")
        size = max(0, self._evaluator.integer(shape[0], scope, "a size"))
        self.context.spend(size)
        return tuple(map(wrap, ParameterVector(node.name, size)))

    def _bits(self, node: syntax.Declaration, scope: Scope) -> Value:
        """A register to measure into, unless its first value makes it a variable."""
        record, evaluator, size = self.record, self._evaluator, self._size(node, scope)
        is_global, is_measurement = scope is self._globals, type(node.value) is syntax.Measurement
        bits = Wires(False, record.new_bits(size), node.type.width is None)
        if not is_global:
            self.context.spend(size // 16)
        if is_measurement:
            assigning.assign_bits(bits, None, node.value, evaluator, scope)
        elif node.value is not None:
            call = record.mark()
            value = evaluator.value(node.value, scope)
            if assigning.is_result(value, call, evaluator):
                record.rename(value.numbers, bits.numbers, call)
            elif isinstance(value, MEASURED) and is_global:
                assigning.set_bits(bits, value, evaluator, scope)
            else:
                value = evaluator.cast(value, node.type, scope)
                if isinstance(value, MEASURED) or values.plain(value):
                    return evaluator.variable(node.type, value, scope, is_global)
        if is_global:
            record.registers[node.name] = bits
        return bits

    def _assignment(self, node: syntax.Assignment, scope: Scope) -> None:
        value, evaluator = node.value, self._evaluator
        if node.target is not None:
            assigning.assign(node, evaluator, scope)
        elif type(value) is not syntax.Call:
            evaluator.value(value, scope)
        elif value.name in evaluator.subroutines:
            evaluator.subroutines[value.name](value.arguments, scope)
        elif value.name in self._gates:  # one with no qubits, such as `gphase`
            call = syntax.GateCall(node.line, value.name, value.arguments, [], None)
            apply_gate(call, self._gates, evaluator, scope)
        else:
            evaluator.value(value, scope)

    def _call(
        self, routine: syntax.Subroutine, given: list[syntax.Expression], outer: Scope
    ) -> Value:
        if len(given) != len(routine.parameters):
            raise InputError(
                f"{routine.name!r} takes {len(routine.parameters)} arguments, not {len(given)}"
            )
        self.context.spend(_CALL + _ARGUMENT * len(given))
        evaluator, record, qubits = self._evaluator, self.record, list[int]()
        scope = Scope(self._globals if record.gate_qubits is None else self._seen_by_gates)
        for (declared, name), node in zip(routine.parameters, given, strict=True):
            if declared.kind == "qubit":
                value = evaluator.qubits(node, outer)
                size = evaluator.size(declared, scope)
                if len(value.numbers) != size:
                    raise InputError(f"{name!r} stands for {size} qubits, not {len(value.numbers)}")
                value = Wires(True, value.numbers, declared.width is None)
                qubits += value.numbers
            else:
                value = evaluator.value(node, outer, declared.fractional)
                value = evaluator.cast(value, declared, scope)
                value = evaluator.variable(declared, value, scope, is_global=False)
            self._bind(name, value, scope)
        self.context.spend(len(distinct(qubits, f"the call of {routine.name!r}")) // 64)
        state = self._subroutine, record.first_own_bit
        self._subroutine, record.first_own_bit = (routine, record.depth), record.bits
        try:
            return self.context.inside(routine.name, lambda: self._result(routine.body, scope))
        finally:
            self._subroutine, record.first_own_bit = state

    def _result(self, body: syntax.Block, scope: Scope) -> Value:
        try:
            self._block(body, scope)
        except _Returned as returned:
            return returned.args[0]
        return None

    def _return(self, node: syntax.Return, scope: Scope) -> None:
        if self._subroutine is None:
            raise InputError("`return` belongs in a `def`")
        (routine, outer_ifs), evaluator = self._subroutine, self._evaluator
        if self.record.depth > outer_ifs:
            raise InputError("`return` cannot depend on a measurement: put the rest into an `else`")
        declared = routine.returns
        if (node.value is None) != (declared is None):
            raise InputError(f"`return` does not fit what {routine.name!r} is declared to return")
        if declared is None:
            raise _Returned(None)
        value = evaluator.value(node.value, scope, declared.fractional)
        is_bits = (
            declared.kind in ("bit", "bool") and isinstance(value, Wires) and not value.quantum
        )
        if is_bits and len(value.numbers) == evaluator.size(declared, scope):
            raise _Returned(Wires(False, value.numbers, declared.width is None))
        raise _Returned(evaluator.cast(value, declared, scope))


def _refuse(refusal: syntax.Refusal, _: Scope) -> None:
    raise InputError(refusal.cause)
