"""An OpenQASM file as clean text: decoded, without comments, with its includes in place."""

import bisect
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from partitioner.errors import InputError
from partitioner.limits import MAX_FILE_BYTES
from partitioner.text_files import decoded, fully_decoded, line_at, located, read_bytes

_STANDARD_INCLUDES = ("qelib1.inc", "stdgates.inc")
_BUILT_IN_UNLESS_PRESENT = ("hqslib1.inc", "hqslib1_dev.inc")
_MAX_INCLUDES = 1000
# A pragma or an annotation runs to the end of its line, so a `/*` in it opens no comment.
_STRING = r""""[^"\n]*"|'[^'\n]*'"""
_STRING_OR_COMMENT = re.compile(
    rf"{_STRING}|//.*|/\*(?s:.*?)(?:\*/|\Z)"
    r"|(?:pragma(?<!\wpragma)[ \t]|[\n;{}][ \t]*+@\w)(?:[^/\n]|/(?!/))*+"
)
_STRING_OR_FREE_TEXT = re.compile(rf"{_STRING}|(pragma(?<!\wpragma)\b.*|[\n;{{}}][ \t]*+@\w.*)")
_OPENQASM = re.compile(r"\b(?:OPENQASM|include|qreg|qubit|gate)\b|\$\d")
_INCLUDE = re.compile(r"""\binclude\s*(["'])([^\n]*?)\1\s*;""")
_ODD_SPACE = re.compile("[\u00a0\u202f\u2009\ufeff\u200b\f\x1a]")  # left by editors and pasting


@dataclass
class Source:
    """The program, and the file and line that each of its lines came from.

    `files` has the text of the main file and of each included one, comments and all, if asked for.
    """

    text: str = ""
    files: dict[Path, str] | None = None
    alone: bool = False
    _first_lines: list[int] = field(default_factory=list)
    _origins: list[tuple[Path, int]] = field(default_factory=list)

    def origin(self, line: int | None) -> tuple[Path, int | None]:
        """The file and line behind a line of `text`, counted from 1; or else the main file."""
        if line is None:
            return self._origins[0][0], None
        piece = max(0, bisect.bisect_right(self._first_lines, line) - 1)
        path, first = self._origins[piece]
        return path, first + line - self._first_lines[piece]

    def error(self, line: int | None, cause: str) -> InputError:
        return located(*self.origin(line), cause)

    def comments(self) -> Iterator[tuple[Path, int, str]]:
        """Those of `files`, each with its file and its line."""
        for path, text in (self.files or {}).items():
            line, done = 1, 0
            for match in _STRING_OR_COMMENT.finditer(text):
                if match[0][0] == "/":
                    line, done = line + text.count("\n", done, match.start()), match.start()
                    yield path, line, _ODD_SPACE.sub(" ", match[0])

    def append(self, text: str, path: Path, line: int) -> None:
        self.text += "\n" if self._origins else ""
        self._first_lines.append(self.text.count("\n") + 1)
        self._origins.append((path, line))
        self.text += text


def load_source(
    path: Path, data: bytes, *, with_comments: bool = False, alone: bool = False
) -> Source:
    """A file that must stand `alone` may include only what is built in, and nothing is opened."""
    source, text = Source(files={} if with_comments else None, alone=alone), decoded(path, data)
    if not _OPENQASM.search(text) and _STRING_OR_COMMENT.sub("", text).strip("\ufeff \t\r\n"):
        line = line_at(text, len(text) - len(text.lstrip()))
        raise located(path, line, "this is not OpenQASM or QPY: export the circuit as one of them")
    _splice(source, path, text, (), [])
    return source


def _splice(
    source: Source, path: Path, text: str, parents: tuple[Path, ...], included: list[Path]
) -> None:
    text = re.sub("\r+\n|\r", "\n", text)
    if source.files is not None:
        source.files[path] = text
    text = _clean(path, text)
    parents = (*parents, path.resolve())
    done = 0
    for include in _INCLUDE.finditer(without_free_text(text)):
        target = path.parent / include[2]
        exists = not source.alone and os.path.isfile(target)  # noqa: PTH113 (takes any name)
        if include[2] in _STANDARD_INCLUDES + (() if exists else _BUILT_IN_UNLESS_PRESENT):
            continue
        line = line_at(text, include.start())
        included.append(target)
        if source.alone:
            raise located(path, line, f"it may include only {' and '.join(_STANDARD_INCLUDES)}")
        if not exists:
            raise located(path, line, f"the included file {target} does not exist")
        if target.resolve() in parents:
            raise located(path, line, f"{include[2]} includes itself")
        if len(included) > _MAX_INCLUDES or len(source.text) > MAX_FILE_BYTES or len(parents) > 50:
            raise located(path, line, "the includes are too many, too large or nested too deeply")
        source.append(text[done : include.start()], path, line_at(text, done))
        _splice(source, target, decoded(target, read_bytes(target)), parents, included)
        done = include.end()
    source.append(text[done:], path, line_at(text, done))


def without_free_text(text: str) -> str:
    """With spaces in place of pragmas and annotations, whose words are no statements."""
    if "pragma" not in text and "@" not in text:
        return text

    def blanked(match: re.Match[str]) -> str:
        return match[0][0] + " " * (len(match[0]) - 1) if match[1] else match[0]

    return _STRING_OR_FREE_TEXT.sub(blanked, f"\n{text}")[1:]


def _clean(path: Path, text: str) -> str:
    # Comments may be in any code page, as they are gone first. Anything else would be a guess.
    text = _STRING_OR_COMMENT.sub(partial(_without_comment, path), text)
    return _ODD_SPACE.sub(" ", fully_decoded(path, text))


def _without_comment(path: Path, match: re.Match[str]) -> str:
    if match[0].startswith("/*") and not match[0][2:].endswith("*/"):
        raise located(path, line_at(match.string, match.start()), "this comment is never closed")
    return " " + "\n" * match[0].count("\n") if match[0][0] == "/" else match[0]
