"""A cursor over the tokens of OpenQASM text that has no comments."""

import re
from collections.abc import Callable, Iterator
from io import StringIO
from typing import TypeVar

from partitioner.errors import InputError
from partitioner.limits import MAX_NESTING

SCALAR_TYPES = {"bit", "int", "uint", "float", "angle", "bool", "complex", "duration", "stretch"}
_KEYWORDS_2 = "OPENQASM include qreg creg gate opaque measure reset barrier if"
_KEYWORDS_3 = (
    "OPENQASM include qreg creg gate measure reset barrier if else for in while switch def return "
    "break continue end box let const input output readonly mutable qubit array extern cal defcal "
    "defcalgrammar delay durationof inv pow ctrl negctrl true false"
)
KEYWORDS = {2: {*_KEYWORDS_2.split()}, 3: {*_KEYWORDS_3.split(), *SCALAR_TYPES}}
END = ""

_REST = (
    r"[^\W\d]\w*|[][(){},;]|0[xXbBo]\w+|(?:[0-9][0-9_]*\.?|\.[0-9])[0-9_]*(?:[eE][-+]?[0-9][0-9_]*)?"
    r"""|\$[0-9]+|"[^"]*"|'[^']*'|(?:\*\*|<<|>>)=?|->|\+\+|&&|\|\||[-+*/%&|^<>=!]=|\S"""
)
_TOKEN = {2: re.compile(rf"#pragma\b.*|{_REST}"), 3: re.compile(rf"#?pragma\b.*|{_REST}")}
_Item = TypeVar("_Item")


class Cursor:
    """`token` is the next one to be used, and `line` is its line."""

    def __init__(self, text: str, version: int) -> None:
        self.version = version
        self.keywords = KEYWORDS[version]
        self.line = 1
        self._depth = 0
        self._next = self._tokens(text).__next__
        self.token = self._next()

    def _tokens(self, text: str) -> Iterator[str]:
        pattern = _TOKEN[self.version]
        for number, line in enumerate(StringIO(text), 1):
            if len(line) > 100_000:  # all its tokens at once would fill the memory
                self.line = number
                yield from (match[0] for match in pattern.finditer(line))
            elif tokens := pattern.findall(line):
                self.line = number
                yield from tokens
        while True:
            yield END

    def take(self) -> str:
        token, self.token = self.token, self._next()
        return token

    def accept(self, token: str) -> bool:
        if self.token != token:
            return False
        self.token = self._next()
        return True

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.unexpected(repr(token))
        self.token = self._next()

    def name(self) -> str:
        token = self.token
        if token in self.keywords:
            raise InputError(f"{token!r} is a reserved word, and cannot stand here or be a name")
        if not token.isidentifier():
            raise self.unexpected("a name")
        self.token = self._next()
        return token

    def listed(self, item: Callable[[], _Item], end: str) -> list[_Item]:
        """Items between commas, up to the token `end`, which is left. A last comma is allowed."""
        items = []
        while self.token != end:
            items.append(item())
            if self.token != ",":
                if self.token != end:
                    raise self.unexpected(f"',' or {end!r}")
                break
            self.token = self._next()
        return items

    def nested(self, part: Callable[[], _Item]) -> _Item:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise InputError(f"brackets and blocks are nested beyond the limit of {MAX_NESTING}")
        result = part()
        self._depth -= 1
        return result

    def unexpected(self, wanted: str) -> InputError:
        found = repr(self.token[:40]) if self.token else "the end-of-file"
        return InputError(f"expected {wanted}, but found {found}")
