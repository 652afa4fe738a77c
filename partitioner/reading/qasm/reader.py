"""Reading OpenQASM text, with every failure turned into a message that gives the line."""

import re
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from partitioner.collecting import without_collecting
from partitioner.errors import InputError, InputWarning
from partitioner.limits import MAX_OPERATIONS
from partitioner.reading.qasm.assembling import assemble, assemble_with_lines
from partitioner.reading.qasm.context import Context
from partitioner.reading.qasm.interpreter import Interpreter
from partitioner.reading.qasm.parsing.parser import Parser
from partitioner.reading.qasm.record import DistributedRecord, Record
from partitioner.reading.source import Source, without_free_text

_VERSION = re.compile(r"\bOPENQASM\s+(\d+)")
_ONLY_IN_VERSION_3 = re.compile(r"stdgates\.inc|\bqubit\b\s*[\[\w]|\$\d")
_FRAMES = 20_000  # what the limits on nesting allow for
_ONE_AT_A_TIME = threading.RLock()
# Python's and Qiskit's ways of saying that there is no such number.
_ARITHMETIC = (ArithmeticError, ValueError, RuntimeError, QiskitError)
_Built = TypeVar("_Built")


def read_qasm(source: Source, u_phase: str | None = None) -> QuantumCircuit:
    return _read(source, Context(_version_of(source.text), u_phase), Record(), assemble)


def read_distributed_qasm(
    source: Source, u_phase: str | None = None, check_register: Callable[[str], object] = str
) -> tuple[QuantumCircuit, Sequence[int]]:
    """The circuit with each `epr` whole, and the line in `source.text` of each instruction."""
    if (count := source.text.count(";")) > MAX_OPERATIONS:
        cause = f"the file has {count:,} statements, and the limit is {MAX_OPERATIONS:,}"
        raise source.error(None, cause)
    context = Context(_version_of(source.text), u_phase, distributed=True)
    return _read(source, context, DistributedRecord(context, check_register), assemble_with_lines)


def _read(
    source: Source, context: Context, record: Record, build: Callable[[Any], _Built]
) -> _Built:
    with _room_to_work():
        _run(source, Interpreter(context, record))
        try:
            built = build(record)
        except _ARITHMETIC as error:
            raise source.error(None, _cause(error)) from None
    for message, line in context.warnings.items():
        warnings.warn(str(source.error(line, message)), InputWarning, stacklevel=5)
    return built


def _version_of(text: str) -> int:
    declared = _VERSION.match(text.lstrip()) or _VERSION.search(text := without_free_text(text))
    return 3 if (declared[1] == "3" if declared else _ONLY_IN_VERSION_3.search(text)) else 2


def _run(source: Source, interpreter: Interpreter) -> None:
    context = interpreter.context
    parser = Parser(source.text, context.version)
    is_parsing = True
    try:
        for statement in parser.program():
            is_parsing = False
            interpreter.run(statement)
            is_parsing = True
        is_parsing = False
        interpreter.finish()
    except _ARITHMETIC as error:
        line, cause = parser.line if is_parsing else context.line, _cause(error).rstrip(".")
        if context.calls:
            name, caller = context.calls[0]
            if caller != line or not isinstance(error, InputError):
                path, number = source.origin(caller)
                cause += f". So {name!r} cannot be evaluated for {path}, line {number}"
        raise source.error(line, cause) from None


def _cause(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, RecursionError):
        return "blocks and definitions are nested too deeply"
    if isinstance(error, ZeroDivisionError):
        return "cannot evaluate this: it divides by zero"
    text = " ".join(str(getattr(error, "message", error)).split())
    if isinstance(error, OverflowError) and "limit" not in text:
        text = "a number is too large"
    return f"cannot evaluate this: {text.replace('math domain error', 'it has no real value')}"


@contextmanager
def _room_to_work() -> Iterator[None]:
    """A deep stack, and no searches for garbage among millions of steps that are all needed."""
    with _ONE_AT_A_TIME, without_collecting():
        frames = sys.getrecursionlimit()
        sys.setrecursionlimit(max(frames, _FRAMES))
        try:
            yield
        finally:
            sys.setrecursionlimit(frames)
