"""Where the input's qubits start and end: as lists, and as a file's comments."""

import re
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from partitioner.errors import InputError, whole_number
from partitioner.limits import MAX_QUBITS
from partitioner.reading.source import Source
from partitioner.text_files import located

Layout = tuple[int | None, ...]

_FORM = "// Input qubit 0 starts on qpu0[0] and ends on qpu1[2]."
_PLACE = r"(\w+(?:\s*\[\s*[0-9]{1,9}\s*\])?)"
_COMMENT = re.compile(
    rf"//\s*input\s+qubit\s+([0-9]{{1,9}})\s+starts\s+on\s+{_PLACE}"
    rf"(?:\s+and\s+ends\s+on\s+{_PLACE})?\s*+\.?\s*",
    re.IGNORECASE,
)
# Any comment that tries to be one, unlike prose about the input's qubits.
_ATTEMPT = re.compile(
    r"/[/*]++\s*+(?:Input qubit\b|(?i:\w{0,9}\s*+qubit\s*+\S{1,20}\s+(?:start|end)s?\s+on\b))"
)


class Comment(NamedTuple):
    """`places` has the start, and the end if it is given."""

    path: Path
    line: int
    places: list[str]


def as_list(name: str, given: Any) -> list[Any]:
    if not isinstance(given, str | bytes | Mapping | Set):
        try:
            return list(given)
        except TypeError:
            pass
    raise InputError(f"`{name}` must be a list of numbers, not {type(given).__name__}.")


def checked_layout(name: str, given: Any, qubits: int) -> Layout:
    layout = [
        None if qubit is None else whole_number(f"`{name}[{i}]`", qubit, 0, qubits - 1)
        for i, qubit in enumerate(as_list(name, given))
    ]
    holder: dict[int, int] = {}
    for i, qubit in enumerate(layout):
        if qubit is not None and holder.setdefault(qubit, i) != i:
            raise InputError(
                f"`{name}` puts the input qubits {holder[qubit]} and {i} both on qubit {qubit}."
            )
    return tuple(layout)


def check_matching(initial: Layout, final: Layout) -> None:
    if len(initial) != len(final):
        raise InputError(
            f"`initial_layout` has {len(initial)} entries, but `final_layout` has {len(final)}."
        )
    for i, (first, last) in enumerate(zip(initial, final, strict=True)):
        if (first is None) != (last is None):
            raise InputError(f"Input qubit {i} is None in one layout, but not in the other.")


def widened(layout: Iterable[int | None], kept: Iterable[int], qubits: int) -> Layout:
    """From a layout of the kept qubits to one of them all.

    >>> widened([5, 7], kept=[0, 2], qubits=4)
    (5, None, 7, None)
    """
    return tuple(map(dict(zip(kept, layout, strict=True)).get, range(qubits)))


def layout_comment(qubit: int, first: object, last: object = None) -> str:
    end = "" if last is None else f" and ends on {last}"
    return f"// Input qubit {qubit} starts on {first}{end}.\n"


def layout_comments(source: Source) -> dict[int, Comment]:
    """By input qubit. They are read first, so that a long file with bad ones is refused at once."""
    found: dict[int, Comment] = {}
    for path, line, text in source.comments():
        if not (match := _COMMENT.fullmatch(text)):
            if _ATTEMPT.match(text):
                raise located(path, line, f"a layout comment must have the form {_FORM}")
            continue
        qubit, places = int(match[1]), ["".join(p.split()) for p in match.groups()[1:] if p]
        if qubit >= MAX_QUBITS:
            raise located(path, line, f"input qubit {qubit} is beyond the limit of {MAX_QUBITS:,}")
        if qubit in found:
            cause = f"input qubit {qubit} already has a comment, on line {found[qubit].line}"
            raise located(path, line, cause)
        first = found[next(iter(found))] if found else None
        if first and len(first.places) != len(places):
            cause = f"only one of this comment and line {first.line} says where its qubit ends"
            raise located(path, line, f"{cause}: say it for every input qubit, or for none")
        found[qubit] = Comment(path, line, places)
    if not found:
        cause = f"the file has no layout: give each input qubit a comment such as {_FORM}"
        raise source.error(None, cause)
    return found


def layouts_from(comments: dict[int, Comment], circuit: QuantumCircuit) -> list[Layout]:
    """The initial layout, and the final one if the comments give it."""
    index = {qubit: i for i, qubit in enumerate(circuit.qubits)}
    named = {f"{r.name}[{i}]": index[qubit] for r in circuit.qregs for i, qubit in enumerate(r)}
    named |= {r.name: index[r[0]] for r in circuit.qregs if len(r) == 1}
    holders: dict[str, dict[int, int]] = {}
    for qubit, (path, line, places) in comments.items():
        for verb, place in zip(("start", "end"), places, strict=False):
            if place not in named:
                raise located(path, line, f"the circuit has no qubit {place}")
            if (other := holders.setdefault(verb, {}).setdefault(named[place], qubit)) != qubit:
                raise located(
                    path, line, f"input qubits {other} and {qubit} both {verb} on {place}"
                )
    return [widened(held, held.values(), max(comments) + 1) for held in holders.values()]
