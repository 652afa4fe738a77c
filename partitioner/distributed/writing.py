"""Any distributed circuit as OpenQASM 3.

Qiskit's exporter will not do here. It renames gates, `epr` among them, and writes neither a
definition that measures nor a loop's or a block's own variables in a form that can be read back.
So definitions and loops are written out, and the file has only standard gates and `epr`.
"""

import math
import re
from collections import ChainMap
from collections.abc import Iterable, Sequence
from itertools import count
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import (
    CASE_DEFAULT,
    ForLoopOp,
    IfElseOp,
    Parameter,
    ParameterExpression,
    Store,
    SwitchCaseOp,
)
from qiskit.circuit.classical import expr
from qiskit.circuit.library import get_standard_gate_name_mapping

from partitioner.distributed.angles import valid_angle
from partitioner.distributed.conditions import Expressions, type_name
from partitioner.distributed.layouts import Layout, layout_comment
from partitioner.distributed.names import WIDE_NAMES, valid_names, with_names
from partitioner.distributed.opening import OPAQUE, elementary_name
from partitioner.distributed.registers import qubit_names, registers_in_file
from partitioner.errors import InputError
from partitioner.lowering.definitions import definition_of, expanded
from partitioner.lowering.expansion import check_expansion, refusing_bad_definitions
from partitioner.lowering.walk import registers_of

# Qiskit's gates that stdgates.inc has under another name, or with a modifier; and those it lacks.
_SPELT = {
    "u": "U",
    "cu1": "cp",
    "cu3": "cu",
    "global_phase": "gphase",
    "sxdg": "inv @ sx",
    "cs": "ctrl @ s",
    "csdg": "ctrl @ sdg",
    "csx": "ctrl @ sx",
    "ccz": "ctrl(2) @ z",
    "c3sx": "ctrl(3) @ sx",
}
_TO_DEFINE = ("rxx", "ryy", "rzz", "rzx", "ecr", "iswap", "dcx")
_OURS = re.compile(rf"epr|{'|'.join(_TO_DEFINE)}|_var\d+|_[abt]")
_BELL_PAIR = "gate epr _a, _b { h _a; cx _a, _b; }"

_Names = dict[Any, str]  # the text of each qubit, bit and variable of a block


@refusing_bad_definitions()
def to_qasm(
    circuit: QuantumCircuit, qpu_of: Sequence[int], initial: Layout, final: Layout | None
) -> str:
    check_expansion(circuit)
    if circuit.num_input_vars:
        raise InputError("A circuit with classical inputs cannot be written: give them values.")
    qregs, cregs = registers_in_file(circuit, qpu_of), registers_of(circuit)
    renamed = valid_names(
        [name for name, _ in cregs],
        list(circuit.parameters),
        lambda name: name in qregs or _OURS.fullmatch(name),
    )
    circuit = with_names(circuit, renamed.parameters) if renamed.parameters else circuit
    qubits = qubit_names(qregs)
    registers = {renamed.registers.get(name, name): bits for name, bits in cregs}
    bits, bit_declarations = _classical_bits(registers, circuit.num_clbits)
    inputs = [parameter.name for parameter in circuit.parameters]
    writer = _Writer({tuple(bits[b] for b in own): name for name, own in registers.items()}, inputs)
    body = writer.block(circuit, [qubits[q] for q in range(len(qpu_of))] + bits, {})
    comments = [
        layout_comment(i, qubits[first], None if last is None else qubits[last])
        for i, (first, last) in enumerate(zip(initial, final or [None] * len(initial), strict=True))
        if first is not None
    ]
    lines = [
        'include "stdgates.inc";',
        *(f"input float[64] {name};" for name in inputs),
        *writer.definitions.values(),
        *bit_declarations,
        *(f"qubit[{len(own)}] {name};" for name, own in qregs.items()),
        *writer.variables,
        *body,
    ]
    return "OPENQASM 3.0;\n" + "".join(comments) + "\n".join(lines) + "\n"


def _classical_bits(
    registers: dict[str, tuple[int, ...]], bits: int
) -> tuple[list[str], list[str]]:
    """The text of each, and their declarations, in the circuit's order as far as that can be."""
    names = qubit_names({name: list(own) for name, own in registers.items()})
    declarations = {min(own): f"bit[{len(own)}] {name};" for name, own in registers.items()}
    for i, bit in enumerate(sorted(set(range(bits)) - names.keys())):
        names[bit], declarations[bit] = f"_bit{i}", f"bit _bit{i};"
    return [names[bit] for bit in range(bits)], [line for _, line in sorted(declarations.items())]


class _Writer:
    """`definitions` and `variables` gather what the lines so far need to have declared."""

    def __init__(self, registers: dict[tuple[str, ...], str], inputs: Iterable[str]) -> None:
        self.definitions: dict[str, str] = {}
        self.variables: list[str] = []
        self._registers, self._inputs = registers, frozenset([*inputs, "_t"])
        self._pair: object = None  # the last `epr` whose definition was compared
        self._numbers = count()

    def block(self, circuit: QuantumCircuit, wires: Sequence[str], variables: _Names) -> list[str]:
        if circuit.num_declared_vars:
            variables = variables | {v: self._declared(v) for v in circuit.iter_declared_vars()}
        own = dict(zip([*circuit.qubits, *circuit.clbits], wires, strict=True))
        lines = []
        for instruction in circuit.data:
            on = [own[wire] for wire in (*instruction.qubits, *instruction.clbits)]
            name = elementary_name(instruction)
            if name in (None, OPAQUE):
                lines += self._compound(instruction.operation, on, own, variables)
            elif name == "measure":
                lines.append(f"{on[1]} = measure {on[0]};")
            elif on or name == "global_phase":
                lines.append(f"{self._head(str(name), instruction)} {', '.join(on)}".rstrip() + ";")
        phase = circuit.global_phase
        return [*lines, f"gphase({phase!r});"] if isinstance(phase, float) and phase else lines

    def _declared(self, variable: expr.Var) -> str:
        name, kind = f"_var{next(self._numbers)}", type_name(variable.type)
        self.variables.append(f"{kind} {name} = {'false' if kind == 'bool' else 0};")
        return name

    def _head(self, name: str, instruction: Any) -> str:
        """A statement up to its qubits."""
        if name == "epr":
            self._define_pair(instruction.operation)
        elif name in _TO_DEFINE and name not in self.definitions:
            gate = get_standard_gate_name_mapping()[name]
            gate = gate.base_class(*[Parameter("_t")] * len(gate.params))
            self.definitions[name] = self._definition(name + "(_t)" * len(gate.params), gate)
        values = [] if name in ("epr", "barrier") else instruction.params + [0] * (name == "cu3")
        angles = f"({', '.join(map(self._angle, values))})" if values else ""
        if name in WIDE_NAMES:
            return f"ctrl({len(instruction.qubits) - 1}) @ {WIDE_NAMES[name]}{angles}"
        return _SPELT.get(name, name) + angles

    def _angle(self, angle: Any) -> str:
        if isinstance(angle, ParameterExpression) and angle.parameters:
            return valid_angle(str(angle), self._inputs)
        if not math.isfinite(float(angle)):
            raise InputError(f"A gate has the angle {angle}, which is not finite.")
        return repr(float(angle))

    def _define_pair(self, gate: Any) -> None:
        """As the circuit defines it, right or wrong."""
        if gate is not self._pair:
            text = _BELL_PAIR if definition_of(gate) is None else self._definition("epr", gate)
            if self.definitions.setdefault("epr", text) != text:
                raise InputError(
                    "The circuit defines `epr` in several ways, and a file can in one."
                )
            self._pair = gate

    def _definition(self, head: str, gate: Any) -> str:
        lines = [] if gate.num_clbits else self.block(expanded(gate), ["_a", "_b"], {})
        if gate.num_clbits or any(line.startswith(("reset", "epr")) for line in lines):
            raise InputError(f"`{gate.name}` is not made of other gates, so it cannot be written.")
        return f"gate {head} _a, _b {{ {' '.join(lines)} }}"

    def _compound(self, operation: Any, on: list[str], own: _Names, variables: _Names) -> list[str]:
        def braced(head: str, block: QuantumCircuit) -> list[str]:
            return [f"{head} {{", *(f"  {x}" for x in self.block(block, on, variables)), "}"]

        texts = Expressions(ChainMap(own, variables), self._registers)
        if isinstance(operation, IfElseOp):
            heads = (f"if ({texts.condition(operation.condition)})", "else")
            return [x for pair in zip(heads, operation.blocks, strict=False) for x in braced(*pair)]
        if isinstance(operation, SwitchCaseOp):
            lines = [f"switch (int({texts.text(expr.lift(operation.target))})) {{"]
            for values, block in operation.cases_specifier():
                is_default = CASE_DEFAULT in values
                head = "default" if is_default else f"case {', '.join(str(int(v)) for v in values)}"
                lines += [f"  {line}" for line in braced(head, block)]
            return [*lines, "}"]
        if isinstance(operation, Store):
            return [f"{texts.target(operation.lvalue)} = {texts.text(operation.rvalue)};"]
        if isinstance(operation, ForLoopOp):
            return self._unrolled(operation, on, variables)
        return self.block(expanded(operation), on, variables)

    def _unrolled(self, loop: ForLoopOp, on: list[str], variables: _Names) -> list[str]:
        (values, counter, body), lines = loop.params, []
        is_angle = isinstance(counter, Parameter) and counter in body.parameters
        for value in values:
            if isinstance(counter, expr.Var):
                variables = variables | {counter: f"{type_name(counter.type)}({value})"}
            block = body.assign_parameters({counter: value}) if is_angle else body
            lines += self.block(block, on, variables)
        return lines
