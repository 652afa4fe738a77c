"""Collecting U, phase and non-unitary operations into a table.

A lowered circuit cannot copy a classical bit. So if a condition needs a value that its bit no
longer has, the measurement that gave it is repeated, directly after itself, into a scratch bit.
"""

import math
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, product
from typing import Any

import numpy as np

from partitioner.circuit.operations import (
    BARRIER,
    MEASURE,
    PHASE,
    RESET,
    BitTest,
    Condition,
    Operations,
    U,
)
from partitioner.circuit.table import BOTH, DECOMPOSED, WHOLE, GateTable
from partitioner.errors import InputError
from partitioner.limits import MAX_CASES, MAX_CLBITS, MAX_OPERATIONS, check_limit
from partitioner.lowering.conditions import single_bit_cases
from partitioner.reading.readings import Readings, bit_of

Angle = Any  # a float, or a Qiskit expression in unbound parameters
Registers = tuple[tuple[str, tuple[int, ...]], ...]
_NO_ANGLES = (0.0, 0.0, 0.0)


class Builder:
    """Appends operations, each under the condition on `readings` last given to `set_condition`."""

    def __init__(self, qubits: int, clbits: int) -> None:
        self.qubits = qubits
        self.clbits = clbits
        self.condition: Condition = ()
        self.views = BOTH  # those that the next rows are in
        self.readings = Readings()
        self._on_bits: Condition = ()  # the next row's
        self._condition_index = -1
        self._is_overwritten = False  # whether `condition` has a reading that is no longer current
        self._conditions: dict[Condition, int] = {}
        self._rows = array("i")  # kind, width, clbit, condition, views
        self._qubits = array("i")
        self._angles = array("d")
        self._symbols: dict[int, tuple[Angle, ...]] = {}
        self._cx_rows = array("i")
        self._phase = dict.fromkeys((BOTH, DECOMPOSED, WHOLE), 0.0)
        self._symbolic_phases: list[tuple[int, Angle]] = []
        self._count, self._most = 0, MAX_OPERATIONS
        self._measurements: dict[int, tuple[int, int, Condition]] = {}  # row, qubit and condition
        self._scratch: dict[int, int] = {}  # the bit that keeps an overwritten reading
        self._repeats: dict[int, int] = {}  # the row of the measurement that each row repeats

    def set_condition(self, condition: Condition) -> None:
        self.condition = condition
        is_current = self.readings.is_current
        self._is_overwritten = not all(is_current(r) for test in condition for r in test.clbits)
        if not self._is_overwritten:
            self._test(_renumbered(condition, bit_of))

    @contextmanager
    def only_in(self, views: int) -> Iterator[None]:
        """The limit on operations is about the decomposed view."""
        outer, first, self.views = self.views, self._count, views
        yield
        self.views = outer
        self._most += (self._count - first) * (views == WHOLE != outer)

    def _test(self, on_bits: Condition) -> None:
        known, self._on_bits = self._conditions, on_bits
        self._condition_index = known.setdefault(on_bits, len(known)) if on_bits else -1

    def phase(self, angle: Angle) -> None:
        if self.condition:  # the phase of one classical branch cannot be observed
            return
        if isinstance(angle, float):
            self._phase[self.views] += angle
        else:
            self._symbolic_phases.append((self.views, angle))

    def u(self, qubit: int, theta: Angle, phi: Angle, lam: Angle) -> None:
        self._append(U, (qubit,), (theta, phi, lam))

    def p(self, qubit: int, angle: Angle) -> None:
        self.u(qubit, 0.0, 0.0, angle)

    def h(self, qubit: int) -> None:
        self.u(qubit, math.pi / 2, 0.0, math.pi)

    def cp(self, first: int, second: int, angle: Angle) -> None:
        self._append(PHASE, (first, second), (angle, 0.0, 0.0))

    def cx(self, control: int, target: int) -> None:
        if not self.condition:
            self._cx_rows.append(self._count)
        self.h(target)
        self.cp(control, target, math.pi)
        self.h(target)

    def measure(self, qubit: int, clbit: int) -> None:
        for _ in self._each_case(clbit) if self._is_overwritten else (None,):
            reading = self.readings.write(clbit, is_certain=not self._on_bits)
            self._measurements[reading] = self._count, qubit, self._on_bits
            self._row(MEASURE, (qubit,), clbit, _NO_ANGLES)
        if self.condition:
            self.set_condition(self.condition)

    def reset(self, qubit: int) -> None:
        self._append(RESET, (qubit,), _NO_ANGLES)

    def barrier(self, qubits: list[int]) -> None:
        if qubits:
            self._append(BARRIER, qubits, _NO_ANGLES)

    def mcp(self, qubits: list[int], angle: Angle, on_controls: Angle) -> None:
        self._append(PHASE, qubits, (angle, on_controls, 0.0))

    def _append(self, kind: int, on: Sequence[int], angles: tuple[Angle, ...]) -> None:
        if not self._is_overwritten:
            self._row(kind, on, -1, angles)
            return
        for _ in self._each_case():
            self._row(kind, on, -1, angles)

    def _each_case(self, written: int = -1) -> Iterator[None]:
        """Test each case in turn, on the bits that hold its readings by then."""
        is_current = self.readings.is_current
        for case in _split(self.condition, lambda r: not is_current(r) or bit_of(r) == written):
            self._test(_renumbered(case, self._bit_with))
            yield

    def _bit_with(self, reading: int) -> int:
        if self.readings.is_current(reading):
            return bit_of(reading)
        if reading not in self._scratch:
            self._scratch[reading] = self.clbits
            self.clbits += 1
            check_limit("classical bits", self.clbits, MAX_CLBITS)
            with self.only_in(BOTH):
                for source in self.readings.sources(reading):
                    self._repeat(*self._measurements[source], self._scratch[reading])
        return self._scratch[reading]

    def _repeat(self, row: int, qubit: int, on_bits: Condition, scratch: int) -> None:
        """If the measurement tested its own bit, `scratch` still has the value that it saw.

        A later case may pass once `scratch` has changed, but only measures the same again.
        """
        clbit = self._rows[5 * row + 2]
        for case in _split(on_bits, lambda bit: bit == clbit):
            self._test(_renumbered(case, lambda bit: scratch if bit == clbit else bit))
            self._repeats[self._count] = row
            self._row(MEASURE, (qubit,), scratch, _NO_ANGLES)

    def _row(self, kind: int, on: Sequence[int], clbit: int, angles: tuple[Angle, ...]) -> None:
        try:
            self._angles.fromlist(list(angles))
        except TypeError:
            numbers = [_number_or_nan(angle) for angle in angles]
            self._angles.fromlist(numbers)
            self._symbols[self._count] = tuple(
                angle if math.isnan(number) else number
                for angle, number in zip(angles, numbers, strict=True)
            )
        self._rows.extend((kind, len(on), clbit, self._condition_index, self.views))
        self._qubits.extend(on)
        self._count += 1
        if self._count > self._most:
            check_limit("or more operations once expanded", MAX_OPERATIONS + 1, MAX_OPERATIONS)

    def with_scratch(self, registers: Registers) -> Registers:
        name = "scratch"
        while name in dict(registers):
            name += "_"
        return (*registers, (name, tuple(self._scratch.values()))) if self._scratch else registers

    def finish(self, parameters: set[Any]) -> GateTable:
        kind, width, clbit, condition, views = np.frombuffer(self._rows, np.int32).reshape(-1, 5).T
        angles = np.frombuffer(self._angles, np.float64).reshape(-1, 3)
        finite = np.isfinite(angles)
        symbolic = list(self._symbols)
        finite[symbolic] = ~np.isinf(angles[symbolic])
        if not finite.all():
            raise InputError(f"A gate has the angle {angles[~finite][0]}, which is not finite.")
        opens_cx, place = np.zeros(self._count, bool), np.arange(self._count, dtype=np.int32)
        opens_cx[np.frombuffer(self._cx_rows, np.int32)] = True
        place[list(self._repeats)] = list(self._repeats.values())
        columns = (kind.astype(np.int8), width, np.array(self._qubits, np.int32), angles)
        return GateTable(
            qubits=self.qubits,
            clbits=self.clbits,
            operations=Operations(*columns, clbit, condition, (*self._conditions,), self._symbols),
            views=views,
            opens_cx=opens_cx,
            place=place,
            phases=[*self._phase.items(), *self._symbolic_phases],
            parameters=parameters,
            kept=np.arange(self.qubits),
        )


def _renumbered(condition: Condition, number: Callable[[int], int]) -> Condition:
    return tuple([BitTest(tuple(map(number, t.clbits)), t.value, t.equal) for t in condition])


def _split(condition: Condition, moves: Callable[[int], bool]) -> list[Condition]:
    """Exclusive cases, in which a register is tested bit by bit if one of its bits `moves`."""
    parts = [single_bit_cases(t) if any(map(moves, t.clbits)) else [(t,)] for t in condition]
    check_limit("cases of one condition", math.prod(map(len, parts)), MAX_CASES)
    return [tuple(chain(*choice)) for choice in product(*parts)]


def _number_or_nan(angle: Angle) -> float:
    try:
        return float(angle)
    except TypeError:
        return math.nan
