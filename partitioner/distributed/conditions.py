"""Qiskit's classical expressions as OpenQASM 3."""

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import ClassicalRegister, Clbit
from qiskit.circuit.classical import expr, types

from partitioner.errors import InputError

_Op = expr.Binary.Op
_ASSOCIATIVE = {
    _Op.BIT_AND: "&",
    _Op.BIT_OR: "|",
    _Op.BIT_XOR: "^",
    _Op.LOGIC_AND: "&&",
    _Op.LOGIC_OR: "||",
}
_COMPARISONS = {
    _Op.EQUAL: "==",
    _Op.NOT_EQUAL: "!=",
    _Op.LESS: "<",
    _Op.LESS_EQUAL: "<=",
    _Op.GREATER: ">",
    _Op.GREATER_EQUAL: ">=",
}
_WRAPPING = {
    _Op.SHIFT_LEFT: "<<",
    _Op.SHIFT_RIGHT: ">>",
    _Op.ADD: "+",
    _Op.SUB: "-",
    _Op.MUL: "*",
    _Op.DIV: "/",
}
_INTEGER_BITS = 63  # that a compiler's signed `int` holds


def type_name(kind: types.Type) -> str:
    if kind.kind not in (types.Bool, types.Uint):
        raise InputError(f"A classical value of the type {kind} cannot be written in OpenQASM.")
    return "bool" if kind.kind is types.Bool else f"uint[{kind.width}]"


class Expressions:
    """
    Args:
        names: The text of each bit and variable of one block.
        registers: The name of each declared register, by the texts of its bits.
    """

    def __init__(self, names: Mapping[Any, str], registers: Mapping[tuple[str, ...], str]) -> None:
        self._names, self._registers = names, registers

    def condition(self, test: Any) -> str:
        if isinstance(test, expr.Expr):
            return self.text(test)
        tested, value = test
        if isinstance(tested, Clbit):
            return f"{'' if value else '!'}{self._names[tested]}"
        digits = f"{int(value):0{len(tested)}b}"
        is_wide = len(digits) == len(tested) > _INTEGER_BITS
        return f"{self._register(tested)} == " + (f'"{digits}"' if is_wide else str(int(value)))

    def target(self, node: expr.Expr) -> str:
        """What is assigned to, or indexed."""
        if isinstance(node, expr.Var) and isinstance(node.var, ClassicalRegister):
            return self._register(node.var)
        return self.text(node)

    def text(self, node: Any) -> str:
        if isinstance(node, expr.Var) and not isinstance(node.var, ClassicalRegister):
            return self._names[node.var if isinstance(node.var, Clbit) else node]
        kind = type_name(node.type)
        if isinstance(node, expr.Value):
            return str(bool(node.value)).lower() if kind == "bool" else f"{kind}({node.value})"
        if isinstance(node, expr.Var):
            return f"{kind}({self._register(node.var)})"
        if isinstance(node, expr.Cast):
            return f"{kind}({self.text(node.operand)})"
        if isinstance(node, expr.Unary):
            return f"{'!' if kind == 'bool' else '~'}{self._operand(node.operand)}"
        if isinstance(node, expr.Index):
            if isinstance(node.target, expr.Var) and isinstance(node.index, expr.Value):
                if isinstance(node.target.var, ClassicalRegister):
                    return self._names[node.target.var[node.index.value]]
                return f"{self.text(node.target)}[{node.index.value}]"
            return f"bool(({self._operand(node.target)} >> {self._operand(node.index)}) & 1)"
        if node.op in _ASSOCIATIVE:
            return f" {_ASSOCIATIVE[node.op]} ".join(map(self._operand, _terms(node)))
        left, right = self._operand(node.left), self._operand(node.right)
        if node.op in _COMPARISONS:
            return f"{left} {_COMPARISONS[node.op]} {right}"
        return f"{kind}({left} {_WRAPPING[node.op]} {right})"

    def _operand(self, node: Any) -> str:
        return f"({self.text(node)})" if isinstance(node, expr.Binary) else self.text(node)

    def _register(self, register: ClassicalRegister) -> str:
        """One that shares its bits with others is not declared, and is put together from them."""
        bits = tuple(self._names[bit] for bit in register)
        parts = (f"(uint[{len(bits)}]({bit}) << {place})" for place, bit in enumerate(bits))
        return self._registers.get(bits) or f"({' | '.join(parts)})"


def _terms(node: expr.Binary) -> list[Any]:
    """Those of a chain of one operator, such as a long parity, which then needs no brackets."""
    terms, waiting = [], [node]
    while waiting:
        part = waiting.pop()
        if isinstance(part, expr.Binary) and part.op is node.op:
            waiting += [part.right, part.left]
        else:
            terms.append(part)
    return terms
