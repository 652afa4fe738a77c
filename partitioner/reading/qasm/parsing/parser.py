"""Parsing statements, by recursive descent from the specification's grammar.

The parsers on offer are too slow, or know only part of the language: see `benchmarks.reading`.
This one also takes OpenQASM 2, and what other toolkits write beyond either grammar.
"""

import re
from collections.abc import Callable, Iterator

from partitioner.errors import InputError
from partitioner.reading import ibm
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.parsing.expression_parser import ExpressionParser
from partitioner.reading.qasm.parsing.tokens import END, SCALAR_TYPES
from partitioner.reading.unsupported import INSTEAD_OF

_PULSES = "is not supported, as pulses are not gates: remove it, and define gates with `gate`"
_REFUSED = {
    **{word: f"is not supported: {advice}" for word, advice in INSTEAD_OF.items()},
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), _PULSES),
}
_UPDATES = {"+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=", "<<=", ">>=", "**="}
_MODIFIERS = ("inv", "pow", "ctrl", "negctrl")
_TERMS_PER_STATEMENT = 16  # a longer statement counts as several towards the limit on unrolling


class Parser(ExpressionParser):
    def __init__(self, text: str, version: int) -> None:
        super().__init__(text, version)
        self._defined: set[str] = set()  # the gates that have a body

    def program(self) -> Iterator[syntax.Statement]:
        """One statement at a time, so that a long file is never held as a tree."""
        while self.token != END:
            if statement := self._statement():
                yield statement

    def _statement(self) -> syntax.Statement | None:
        token, line = self.token, self.line
        if token in self.keywords:
            if token not in _BY_KEYWORD:
                raise self.unexpected("a statement")
            return _BY_KEYWORD[token](self, line)
        if token.isidentifier() and (token != "pragma" or self.version == 2):
            return self._named(line)
        if token.startswith(("#pragma", "pragma")):
            self.mentioned.update(re.findall(r"\w+", token))
            return syntax.Pragma(line, self.take().partition("pragma")[2].strip())
        if token == "{":
            return self._block()
        if token == "@":  # an annotation, which runs to the end of its line
            while self.line == line and self.token != END:
                self.take()
        elif not self.accept(";"):
            raise self.unexpected("a statement")
        return None

    def _block(self) -> syntax.Block:
        """Statements in braces, or a single one."""
        outer_terms, block = self.terms, syntax.Block(self.line, [], 0, 0)

        def add() -> None:
            self.terms = 0
            if statement := self._statement():
                weight = 1 + self.terms // _TERMS_PER_STATEMENT
                block.statements.append(statement)
                block.weight += weight
                block.least += weight + _surely_unrolled(statement)

        if self.accept("{"):
            while not self.accept("}"):
                self.nested(add)
        else:
            while self.token == "@":
                self._statement()
            self.nested(add)
        self.terms = outer_terms
        return block

    def _braces(self) -> syntax.Block:
        if self.token != "{":
            raise self.unexpected("'{'")
        return self._block()

    def _end(self, statement: syntax.Statement) -> syntax.Statement:
        if self.token != ";":
            error = self.unexpected("';'")
            self.line = statement.line  # the token that was found may be far below
            raise error
        self.take()
        return statement

    def _operands(self, line: int) -> list[syntax.Expression]:
        try:
            operands = self.listed(self.operand, ";")
        except InputError:
            self.line = line
            raise
        self.take()
        return operands

    def _named(self, line: int) -> syntax.Statement:
        """A gate, a call or an assignment."""
        name = self.take()
        if self.token == "(":
            self.take()
            arguments = self.angles()
            if self.accept(";"):
                return syntax.Assignment(line, None, syntax.Call(name, arguments))
            self.designator()
            return syntax.GateCall(line, name, arguments, self._operands(line), None)
        target = self.indexed(name) if self.token == "[" else name  # or a gate and its duration
        if self.token == "=":
            self.take()
            return self._end(syntax.Assignment(line, target, self._value()))
        if self.token in _UPDATES:
            op = self.take()[:-1]
            return self._end(syntax.Assignment(line, target, self._value(), op))
        if name.startswith(("opaque", "measure_", "reset_")) and name not in self._defined:
            if name == "opaque":  # no keyword in version 3
                return self._definition(line, opaque=True)
            if ibm.RESET.fullmatch(name):
                return syntax.Directive(line, "reset", self._operands(line))
            if self._is_ibms_measurement(name):
                self._put_back(name)
                return self._measure(line)
        return syntax.GateCall(line, name, [], self._operands(line), None)

    def _value(self) -> syntax.Expression:
        if self.accept("measure"):
            return syntax.Measurement(self.operand())
        if self.token.startswith("measure_"):
            name = self.take()
            if self._is_ibms_measurement(name):
                return syntax.Measurement(self.operand(), resets=ibm.parts_of(name)[1])
            self._put_back(name)
        return self.initialiser()

    def _is_ibms_measurement(self, name: str) -> bool:
        """Whether `name` is one, as a qubit follows. Qiskit writes them with no declaration."""
        is_operand = self.token.isidentifier() or self.token[:1] == "$"
        is_free = self.version == 3 and name not in self._defined
        return is_operand and is_free and bool(ibm.MEASUREMENT.fullmatch(name))

    def _modified(self, line: int) -> syntax.Statement:
        modifiers = []
        while self.token in _MODIFIERS:
            kind = self.take()
            counted = kind == "pow" or (kind != "inv" and self.token == "(")
            modifiers.append((kind, self.enclosed("(", ")") if counted else 1))
            self.expect("@")
        name = self.name()
        arguments = self.angles() if self.accept("(") else []
        self.designator()
        return syntax.GateCall(line, name, arguments, self._operands(line), modifiers)

    def _header(self, line: int) -> None:
        self.take()
        if self.token.partition(".")[0] != str(self.version):
            raise InputError(f"this is OpenQASM {self.token[:9]}, and only 2 and 3 can be read")
        self.take()
        self._end(syntax.Statement(line))

    def _include(self, line: int) -> syntax.Statement:
        self.take()
        if len(self.token) < 2 or self.token[0] not in "\"'":
            raise self.unexpected("a file's name in quotes")
        return self._end(syntax.Include(line, self.take()[1:-1]))

    def _register(self) -> tuple[syntax.Type, str]:
        """A type and a name, in the order of either version."""
        if self.token not in ("qreg", "creg"):
            return self.type(), self.name()
        kind, name = "qubit" if self.take() == "qreg" else "bit", self.name()
        return syntax.Type(kind, self.designator()), name

    def _declaration(self, line: int) -> syntax.Statement:
        role = self.take() if self.token in ("const", "input", "output") else ""
        declared, name = self._register()
        value = self._value() if self.accept("=") else None
        return self._end(syntax.Declaration(line, role, declared, name, value))

    def _alias(self, line: int) -> syntax.Statement:
        self.take()
        name = self.name()
        self.expect("=")
        return self._end(syntax.Alias(line, name, self.expression()))

    def _gate(self, line: int) -> syntax.Statement:
        return self._definition(line, opaque=self.take() == "opaque")

    def _definition(self, line: int, opaque: bool) -> syntax.Statement:
        name, parameters = self.name(), []
        if self.accept("("):
            parameters = self.listed(self.name, ")")
            self.take()
        qubits = self.listed(self.name, ";" if opaque else "{")
        if opaque:
            return self._end(syntax.GateDefinition(line, name, parameters, qubits, None))
        self._defined.add(name)
        self.mentioned = set()
        body = self._braces()
        unused = tuple(i for i, name in enumerate(parameters) if name not in self.mentioned)
        return syntax.GateDefinition(line, name, parameters, qubits, body, unused)

    def _subroutine(self, line: int) -> syntax.Statement:
        def parameter() -> tuple[syntax.Type, str]:
            if not self.accept("readonly"):
                self.accept("mutable")
            return self._register()

        self.take()
        name = self.name()
        self.expect("(")
        parameters = self.listed(parameter, ")")
        self.take()
        returns = self.type() if self.accept("->") else None
        return syntax.Subroutine(line, name, parameters, returns, self._braces())

    def _return(self, line: int) -> syntax.Statement:
        self.take()
        return self._end(syntax.Return(line, None if self.token == ";" else self._value()))

    def _measure(self, line: int) -> syntax.Statement:
        value = self._value()
        written = self.operand() if self.accept("->") else None
        return self._end(syntax.Assignment(line, written, value))

    def _directive(self, line: int) -> syntax.Statement:
        name = self.take()
        duration = self.enclosed("[", "]") if name == "delay" else None
        return syntax.Directive(line, name, self._operands(line), duration)

    def _box(self, line: int) -> syntax.Statement:
        self.take()
        self.designator()
        return self._braces()

    def _if(self, line: int) -> syntax.Statement:
        self.take()
        condition, then = self.enclosed("(", ")"), self._block()
        has_else = self.version == 3 and self.accept("else")
        return syntax.If(line, condition, then, self._block() if has_else else None)

    def _switch(self, line: int) -> syntax.Statement:
        self.take()
        switch = syntax.Switch(line, self.enclosed("(", ")"), [], None)
        self.expect("{")
        while not self.accept("}"):
            if switch.default is None and self.accept("default"):
                switch.default = self._braces()
            elif self.accept("case"):
                if not (labels := self.listed(self.expression, "{")):
                    raise self.unexpected("a value")
                switch.cases.append((labels, self._braces()))
            else:
                raise self.unexpected("`case`, one `default`, or '}'")
        return switch

    def _while(self, line: int) -> syntax.Statement:
        self.take()
        before, condition = self.terms, self.enclosed("(", ")")
        weight = 1 + (self.terms - before) // _TERMS_PER_STATEMENT
        return syntax.While(line, condition, weight, self._block())

    def _for(self, line: int) -> syntax.Statement:
        self.take()
        declared = self.type() if self.token in SCALAR_TYPES else None  # early files give none
        name = self.name()
        self.expect("in")
        if self.accept("["):
            values = self.selector()
            if not isinstance(values, syntax.Range):
                raise InputError("a loop runs over a range such as [0:3], or a set such as {0, 2}")
            self.expect("]")
        else:
            values = self.initialiser()
        return syntax.For(line, declared, name, values, self._block())

    def _refused(self, line: int) -> syntax.Statement:
        word = self.take()
        refusal = syntax.Refusal(line, f"`{word}` {_REFUSED[word]}")
        if word in ("cal", "defcal"):  # in a language of their own
            self.line = line
            raise InputError(refusal.cause)
        while self.token not in (";", "{", "}", END):
            self.take()
        return self._end(refusal)


def _surely_unrolled(statement: syntax.Statement) -> int:
    """What a loop over literal values runs, so that loops that multiply are refused at once."""
    if not isinstance(statement, syntax.For):
        return 0
    values, count = statement.values, 0
    if isinstance(values, syntax.Listed):
        count = len(values.items)
    elif isinstance(values, syntax.Range) and values.step is None:
        literal = type(values.start) is int and type(values.end) is int
        count = max(0, values.end - values.start + 1) if literal else 0
    return min(count * max(1, statement.body.least), 10**18)


_BY_KEYWORD: dict[str, Callable[[Parser, int], syntax.Statement | None]] = {
    "OPENQASM": Parser._header,
    "include": Parser._include,
    "let": Parser._alias,
    "gate": Parser._gate,
    "opaque": Parser._gate,
    "def": Parser._subroutine,
    "return": Parser._return,
    "measure": Parser._measure,
    "box": Parser._box,
    "if": Parser._if,
    "switch": Parser._switch,
    "for": Parser._for,
    "while": Parser._while,
    **dict.fromkeys(("reset", "barrier", "delay"), Parser._directive),
    **dict.fromkeys(_MODIFIERS, Parser._modified),
    **dict.fromkeys(_REFUSED, Parser._refused),
    **dict.fromkeys(
        (*SCALAR_TYPES, "qubit", "qreg", "creg", "array", "const", "input", "output"),
        Parser._declaration,
    ),
}
