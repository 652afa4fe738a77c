"""Finding many-controlled gates that Qiskit has already spelt out.

`QuantumCircuit.mcry` and its like append a decomposition, and an exported file defines `mcx` by
one. A guess from the gates' names is accepted only if the instructions are, one for one, Qiskit's
own spelling of that gate. Another release's spelling is just not found.
"""

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, Parameter, Qubit
from qiskit.circuit.library import MCPhaseGate, MCXGate

_LETTERS = {"rz": "Z", "ry": "Y", "cp": "P", "crx": "R", "cu": "U", "cx": "X"}
_LETTERS |= {"h": "h", "p": "p", "t": "t", "tdg": "d", "crz": "c"}
TELLING = {"tdg", "p", "cu", "crx"}  # every spelling on over three qubits has one of these
_SMALL = [
    (name, controls)
    for name, counts in {
        "x": (3, 4),
        "p": (2, 3, 4),
        "rx": (2, 3),
        "ry": (2, 3),
        "rz": (2,),
    }.items()
    for controls in counts
]
_SHORTEST_HALF = 10  # instructions between two of a rotation's four parts


class Controlled(NamedTuple):
    """The instructions `start:end` are the gate `name` on the last qubit, if all others are 1."""

    start: int
    end: int
    qubits: Sequence[Qubit]
    name: str
    angle: Any


class _Spelling(NamedTuple):
    """Each step has its qubits, and for each angle a number and whether that is a factor."""

    letters: str
    steps: list[tuple[list[int], list[tuple[float, bool]]]]


def inlined_gates(data: Sequence[CircuitInstruction]) -> Iterator[Controlled]:
    """They may overlap, as one spelling is part of another."""
    letters = _letters(data)
    small = (
        (start, name, controls)
        for name, controls in _SMALL
        for start in _places(letters, _spelling(name, controls).letters)
    )
    for start, name, controls in (*small, *_rotations(data, letters), *_phases(data, letters)):
        spelling = _spelling(name, controls)
        if start >= 0 and spelling.letters and letters.startswith(spelling.letters, start):
            yield from _matched(data, start, name, spelling)


def _letters(data: Sequence[CircuitInstruction]) -> str:
    return "".join([_LETTERS.get(i.name, "?") if i.is_standard_gate() else "?" for i in data])


def _places(letters: str, part: str) -> Iterator[int]:
    place = letters.find(part) if part else -1
    while place >= 0:
        yield place
        place = letters.find(part, place + 1)


def _rotations(data: Sequence[CircuitInstruction], letters: str) -> Iterator[tuple[int, str, int]]:
    """Guesses: the target turns four times, after each half of the controls in turn."""
    for name in ("rz", "ry"):
        turns = list(_places(letters, _LETTERS[name]))
        for a, b, c, d in zip(turns, turns[1:], turns[2:], turns[3:], strict=False):
            is_mirrored = c - b > _SHORTEST_HALF and letters[a:b] == letters[c:d]
            if is_mirrored and not {"d", "p"}.isdisjoint(letters[b:c]):
                controls = len({qubit for step in data[a:c] for qubit in step.qubits}) - 1
                if 2 < controls < c - a and len({data[i].qubits for i in (a, b, c, d)}) == 1:
                    yield a - (c - b - 1), name, controls


def _phases(data: Sequence[CircuitInstruction], letters: str) -> Iterator[tuple[int, str, int]]:
    """Guesses: among `crx` gates, each control meets the target once before any does again."""
    for start in _places(letters, "PPRPRPRR"):
        controls = set()
        for i in range(start, len(data)):
            if letters[i] not in "PR" or (letters[i] == "P" and data[i].qubits in controls):
                break
            if letters[i] == "P":
                controls.add(data[i].qubits)
        if 4 < len(controls) < math.sqrt(len(data) - start):
            yield start, "p", len(controls)


@lru_cache(maxsize=64)
def _spelling(name: str, controls: int) -> _Spelling:
    """Without letters if it has anything but standard gates, with angles in proportion."""
    angle, circuit = Parameter("angle"), QuantumCircuit(controls + 1)
    if name in ("x", "p"):
        circuit = (MCXGate(controls) if name == "x" else MCPhaseGate(angle, controls)).definition
    else:
        mode = {"mode": "noancilla"} if name == "ry" else {}
        getattr(circuit, f"mc{name}")(angle, list(range(controls)), controls, **mode)
    place, steps = {qubit: i for i, qubit in enumerate(circuit.qubits)}, []
    letters = _letters(circuit.data)
    for step in circuit.data:
        angles = [(a, False) if isinstance(a, float) else (_factor(a), True) for a in step.params]
        if any(math.isnan(number) for number, _ in angles):
            letters = "?"
        steps.append(([place[qubit] for qubit in step.qubits], angles))
    return _Spelling("" if "?" in letters or circuit.global_phase else letters, steps)


def _factor(angle: Any) -> float:
    one, two = (float(angle.bind(dict.fromkeys(angle.parameters, at))) for at in (1.0, 2.0))
    return one if one and two == 2 * one else math.nan


def _matched(
    data: Sequence[CircuitInstruction], start: int, name: str, spelling: _Spelling
) -> Iterator[Controlled]:
    qubits: dict[int, Qubit] = {}
    angle: Any = None
    end = start + len(spelling.steps)
    for instruction, (places, angles) in zip(data[start:end], spelling.steps, strict=True):
        for place, qubit in zip(places, instruction.qubits, strict=True):
            if qubits.setdefault(place, qubit) != qubit:
                return
        for found, (number, is_factor) in zip(instruction.params, angles, strict=True):
            if is_factor and angle is None:
                angle = found / number
            elif not _same(found, number * angle if is_factor else number):
                return
    if len(set(qubits.values())) == len(qubits):
        yield Controlled(start, end, [qubits[place] for place in sorted(qubits)], name, angle)


def _same(found: Any, wanted: Any) -> bool:
    if isinstance(found, float) and isinstance(wanted, float):
        return math.isclose(found, wanted, rel_tol=1e-14)
    return bool(found == wanted)
