"""A quick pass over OpenQASM text that refuses what a parser would choke on.

The parsers allocate every register and broadcast every gate as they go, so sizes are checked
first. This pass decides nothing about syntax: text that it cannot follow is left to the parser.
"""

import ast
import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass

from partitioner.errors import InputError
from partitioner.limits import MAX_CLBITS, MAX_OPERATIONS, MAX_QUBITS, check_limit
from partitioner.reading.source import Source

_STATEMENT = re.compile(r"\s*+((?:\bin\s*\{[^{};]*\}|[^;{}])*+)([;{}]|\Z)")
_REGISTER = re.compile(
    r"(qreg|creg)\s+(\w+)\s*(?:\[([^]]*)\])?|(qubit|bit)\b\s*(?:\[([^]]*)\])?\s*(\w+)"
)
_DEFINITION = re.compile(r"(gate|opaque)\s+(\w+)")
_CONST = re.compile(r"const\s[^=]*?(\w+)\s*=(.*)", re.DOTALL)
_ALIAS = re.compile(r"let\s+(\w+)\s*=(.*)", re.DOTALL)
_LOOP = re.compile(r"\bfor\b[^{};]*?\bin\s*(?:\[([^]]*)\]|\{([^}]*)\})")
_WHOLE_NAME = re.compile(r"\b([^\W\d]\w*+)(?!\s*\[[^]:]*\])")  # not one indexed bit
_PHYSICAL_QUBIT = re.compile(r"\$(\d{1,30})")
_REFUSED = re.compile(r"(?:^|\)\s*|\belse\s+)(while|switch)\s*\([^)]*(?:\)\s*$|[=!<>])")
_ARITHMETIC: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}


@dataclass
class _Block:
    gate: str | None = None  # the gate that the block defines
    repeats: int = 1
    operations: int = 0
    opaque: str | None = None  # an opaque gate that it applies


def survey(source: Source) -> set[str]:
    """Check the limits, and return the names of the gates and registers that the file defines."""
    state = _Survey()
    for statement in _STATEMENT.finditer(source.text):
        try:
            state.read(statement[1], statement[2])
        except InputError as error:
            raise source.error_at(statement.start(1), str(error)) from None
    return {*state.gates, *state.registers}


class _Survey:
    def __init__(self) -> None:
        self.gates: dict[str, int] = {}  # the operations that each expands to
        self.registers: dict[str, int] = {}
        self.opaque: dict[str, str] = {}  # a gate, and the opaque gate that it rests on
        self.constants: dict[str, float] = {}
        self.bits = {"qubits": 0, "classical bits": 0}
        self.blocks = [_Block()]

    def read(self, text: str, end: str) -> None:
        if refused := _REFUSED.search(text):
            raise InputError(f"`{refused[1]}` is not supported")
        if definition := _DEFINITION.match(text):
            if definition[1] == "gate":
                self.blocks.append(_Block(gate=definition[2]))
            elif definition[2] != "delay":  # Qiskit writes its delays as an opaque gate
                self.opaque[definition[2]] = definition[2]
        elif end == "{":
            self.blocks.append(_Block(repeats=_repeats(text, self.constants)))
        elif register := _REGISTER.match(text):
            self._declare(register)
        elif constant := _CONST.match(text):
            self.constants[constant[1]] = _constant(constant[2], self.constants)
        elif alias := _ALIAS.match(text):
            self.registers[alias[1]] = sum(self._widths(alias[2]))
            check_limit("bits in one alias", self.registers[alias[1]], MAX_CLBITS)
        elif text:
            self._apply(text)
        if end == "}" and len(self.blocks) > 1:
            self._close(self.blocks.pop())

    def _declare(self, match: re.Match[str]) -> None:
        size = max(0, _constant(match[3] or match[5] or "1", self.constants))
        quantum = (match[1] or match[4]) in ("qreg", "qubit")
        what, limit = ("qubits", MAX_QUBITS) if quantum else ("classical bits", MAX_CLBITS)
        self.registers[match[2] or match[6]] = size if quantum else 1
        self.bits[what] += size
        check_limit(what, self.bits[what], limit)

    def _widths(self, text: str) -> list[int]:
        return [self.registers.get(name, 1) for name in _WHOLE_NAME.findall(text)]

    def _apply(self, text: str) -> None:
        for index in _PHYSICAL_QUBIT.findall(text):
            check_limit("qubits", int(index) + 1, MAX_QUBITS)
        names = _WHOLE_NAME.findall(text)
        size = max((self.gates.get(name, 1) for name in names), default=1)
        # Inside a definition, a register's name can only be one of the gate's own arguments.
        width = 1 if self.blocks[-1].gate else max(self._widths(text), default=1)
        opaque = self.opaque.get(names[0]) if names else None
        self._add(size * width * _repeats(text, self.constants), opaque)

    def _close(self, block: _Block) -> None:
        if block.gate is None:
            self._add(max(1, block.operations) * block.repeats, block.opaque)
            return
        # Expanding even an empty gate takes a step. An unused definition may be of any size.
        self.gates[block.gate] = min(max(1, block.operations), 10**18)
        if block.opaque:
            self.opaque[block.gate] = block.opaque

    def _add(self, operations: int, opaque: str | None) -> None:
        block = self.blocks[-1]
        block.operations += operations
        block.opaque = block.opaque or opaque
        if block.gate is None:
            if opaque:
                raise InputError(f"The opaque gate `{opaque}` is not supported")
            check_limit("operations once expanded", block.operations, MAX_OPERATIONS)


def _repeats(text: str, constants: dict[str, float]) -> int:
    """How often the `for` headers in `text` run their body."""
    total = 1
    for interval, members in _LOOP.findall(text) if "for" in text else ():
        bounds = [_constant(bound, constants) for bound in interval.split(":")]
        stride = bounds[1] if len(bounds) == 3 else 1
        count = members.count(",") + 1 if members else (bounds[-1] - bounds[0]) // (stride or 1) + 1
        total *= max(1, count)
    return total


def _constant(expression: str, constants: dict[str, float]) -> int:
    """The value of an integer expression, or 1 if this cannot tell."""

    def value(node: ast.expr) -> float:
        if isinstance(node, ast.BinOp):
            return _ARITHMETIC[type(node.op)](value(node.left), value(node.right))
        if isinstance(node, ast.UnaryOp):
            return -value(node.operand)
        return constants[node.id] if isinstance(node, ast.Name) else float(ast.literal_eval(node))

    text = re.sub(r"\b0+(?=\d)", "", " ".join(expression.split()))
    try:
        return int(float(text) if text.isdigit() else value(ast.parse(text, mode="eval").body))
    except OverflowError:
        return 10**18
    except (SyntaxError, ValueError, TypeError, KeyError, ZeroDivisionError, RecursionError):
        return 1
