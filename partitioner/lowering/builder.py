"""Collecting U, CP and non-unitary operations into a layered circuit.

A lowered circuit cannot copy a classical bit. So if a condition needs a value that its bit no
longer has, the measurement that gave it is repeated, directly after itself, into a scratch bit.
"""

import math
from array import array
from collections.abc import Callable, Iterator
from itertools import chain, product
from typing import Any

import numpy as np

from partitioner.circuit.fusion import fuse
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import earliest_layers, wires_of
from partitioner.circuit.operations import (
    BARRIER,
    CP,
    MCP,
    MEASURE,
    RESET,
    BitTest,
    Condition,
    Operations,
    U,
)
from partitioner.errors import InputError
from partitioner.limits import (
    MAX_CASES,
    MAX_CLBITS,
    MAX_NODES,
    MAX_OPERATIONS,
    MAX_PHASE_TERMS,
    MAX_SIMULATED_QUBITS,
    check_limit,
)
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
        self.readings = Readings()
        self._on_bits: Condition = ()  # the next row's
        self._condition_index = -1
        self._is_overwritten = False  # whether `condition` has a reading that is no longer current
        self._conditions: dict[Condition, int] = {}
        self._rows = array("i")  # kind, two qubits, clbit, condition
        self._angles = array("d")
        self._barriers: dict[int, tuple[int, ...]] = {}
        self._symbols: dict[int, tuple[Angle, ...]] = {}
        self._cancelled: list[int] = []
        self._phase = 0.0
        self._symbolic_phases: list[Angle] = []
        self._count = 0
        self._last_cx: dict[int, tuple[int, int, int]] = {}  # qubit: (control, target, row)
        self._measurements: dict[int, tuple[int, Condition]] = {}  # reading: (row, condition)
        self._scratch: dict[int, int] = {}  # the bit that keeps an overwritten reading
        self._repeats: dict[int, int] = {}  # the row of the measurement that each row repeats

    def set_condition(self, condition: Condition) -> None:
        self.condition = condition
        is_current = self.readings.is_current
        self._is_overwritten = not all(is_current(r) for test in condition for r in test.clbits)
        if not self._is_overwritten:
            self._test(_renumbered(condition, bit_of))

    def _test(self, on_bits: Condition) -> None:
        known, self._on_bits = self._conditions, on_bits
        self._condition_index = known.setdefault(on_bits, len(known)) if on_bits else -1

    def phase(self, angle: Angle) -> None:
        if self.condition:  # the phase of one classical branch cannot be observed
            return
        if isinstance(angle, float):
            self._phase += angle
        else:
            self._symbolic_phases.append(angle)

    def u(self, qubit: int, theta: Angle, phi: Angle, lam: Angle) -> None:
        self._append(U, qubit, -1, (theta, phi, lam))

    def p(self, qubit: int, angle: Angle) -> None:
        self.u(qubit, 0.0, 0.0, angle)

    def h(self, qubit: int) -> None:
        self.u(qubit, math.pi / 2, 0.0, math.pi)

    def cp(self, first: int, second: int, angle: Angle) -> None:
        self._append(CP, first, second, (angle, 0.0, 0.0))

    def cx(self, control: int, target: int) -> None:
        """Append H, CP(π), H, or cancel an equal CX that comes directly before."""
        last = self._last_cx.get(control)
        adjacent = last is not None and last == self._last_cx.get(target)
        if last and adjacent and last[0] == control and not self.condition:
            self._cancelled.extend(range(last[2], last[2] + 3))
            del self._last_cx[control], self._last_cx[target]
            return
        row = self._count
        self.h(target)
        self.cp(control, target, math.pi)
        self.h(target)
        if not self.condition:
            self._last_cx[control] = self._last_cx[target] = (control, target, row)

    def measure(self, qubit: int, clbit: int) -> None:
        for _ in self._each_case(clbit) if self._is_overwritten else (None,):
            reading = self.readings.write(clbit, is_certain=not self._on_bits)
            self._measurements[reading] = self._count, self._on_bits
            self._row(MEASURE, qubit, -1, clbit, _NO_ANGLES)
        if self.condition:
            self.set_condition(self.condition)

    def reset(self, qubit: int) -> None:
        self._append(RESET, qubit, -1, _NO_ANGLES)

    def barrier(self, qubits: list[int]) -> None:
        if qubits:
            self._across(BARRIER, qubits, _NO_ANGLES)

    def mcp(self, qubits: list[int], angle: Angle, on_controls: Angle) -> None:
        self._across(MCP, qubits, (angle, on_controls, 0.0))

    def _across(self, kind: int, qubits: list[int], angles: tuple[Angle, ...]) -> None:
        for qubit in qubits:
            self._last_cx.pop(qubit, None)
        for _ in self._each_case() if self._is_overwritten else (None,):
            self._barriers[self._count] = tuple(qubits)
            self._row(kind, -1, -1, -1, angles)

    def _append(self, kind: int, a: int, b: int, angles: tuple[Angle, ...]) -> None:
        if not self._is_overwritten:
            self._row(kind, a, b, -1, angles)
            return
        for _ in self._each_case():
            self._row(kind, a, b, -1, angles)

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
            for source in self.readings.sources(reading):
                self._repeat(*self._measurements[source], self._scratch[reading])
        return self._scratch[reading]

    def _repeat(self, row: int, on_bits: Condition, scratch: int) -> None:
        """If the measurement tested its own bit, `scratch` still has the value that it saw.

        A later case may pass once `scratch` has changed, but only measures the same again.
        """
        _, qubit, _, clbit, _ = self._rows[5 * row : 5 * row + 5]
        for case in _split(on_bits, lambda bit: bit == clbit):
            self._test(_renumbered(case, lambda bit: scratch if bit == clbit else bit))
            self._repeats[self._count] = row
            self._row(MEASURE, qubit, -1, scratch, _NO_ANGLES)

    def _row(self, kind: int, a: int, b: int, clbit: int, angles: tuple[Angle, ...]) -> None:
        try:
            self._angles.fromlist(list(angles))
        except TypeError:
            numbers = [_number_or_nan(angle) for angle in angles]
            self._angles.fromlist(numbers)
            self._symbols[self._count] = tuple(
                angle if math.isnan(number) else number
                for angle, number in zip(angles, numbers, strict=True)
            )
        self._rows.extend((kind, a, b, clbit, self._condition_index))
        self._count += 1
        if self._count > MAX_OPERATIONS:
            check_limit("or more operations once expanded", self._count, MAX_OPERATIONS)
        if self._last_cx:
            self._last_cx.pop(a, None)
            self._last_cx.pop(b, None)

    def fused(self) -> tuple[Operations, Any]:
        """The operations in the input's order, and the phase that fusing them leaves over."""
        return fuse(self._operations(), self.qubits, self.clbits)

    def finish(
        self,
        output_qubit: list[int],
        registers: Registers,
        parameters: set[Any],
        source: Any,
    ) -> LayeredCircuit:
        exact_phase = len(self._symbolic_phases) <= MAX_PHASE_TERMS
        terms = self._symbolic_phases if exact_phase else []
        angles = chain(terms, *self._symbols.values())
        idle = parameters - {p for angle in angles for p in getattr(angle, "parameters", ())}
        # An idle parameter does nothing, but its owner will still want to bind it.
        terms = [*terms, *(0 * parameter for parameter in idle)]
        operations, phase = self.fused()
        wires = wires_of(operations, self.qubits, self.clbits)
        layer = earliest_layers(wires, np.zeros(len(operations), np.int32))
        order = np.argsort(layer, kind="stable")
        circuit = LayeredCircuit(
            qubits=self.qubits,
            clbits=self.clbits,
            operations=operations.take(order),
            layer=layer[order],
            output_qubit=np.array(output_qubit, np.int32),
            registers=self._with_scratch(registers),
            global_phase=sum(terms, self._phase + phase),
            exact_phase=exact_phase,
            original=source if self.qubits <= MAX_SIMULATED_QUBITS else None,
            source=source,
        )
        check_limit("nodes (qubits × layers)", circuit.qubits * circuit.depth, MAX_NODES)
        return circuit

    def _with_scratch(self, registers: Registers) -> Registers:
        name = "scratch"
        while name in dict(registers):
            name += "_"
        return (*registers, (name, tuple(self._scratch.values()))) if self._scratch else registers

    def _operations(self) -> Operations:
        rows = np.frombuffer(self._rows, np.int32).reshape(-1, 5)
        angles = np.frombuffer(self._angles, np.float64).reshape(-1, 3)
        finite = np.isfinite(angles)
        symbolic = list(self._symbols)
        finite[symbolic] = ~np.isinf(angles[symbolic])
        if not finite.all():
            raise InputError(f"A gate has the angle {angles[~finite][0]}, which is not finite.")
        everything = Operations(
            kind=rows[:, 0].astype(np.int8),
            qubits=rows[:, 1:3],
            angles=angles,
            clbit=rows[:, 3],
            condition=rows[:, 4],
            conditions=tuple(self._conditions),
            barriers=self._barriers,
            symbols=self._symbols,
        )
        kept = np.delete(np.arange(self._count), self._cancelled)
        if self._repeats:
            place = np.arange(self._count)
            place[list(self._repeats)] = list(self._repeats.values())
            kept = kept[np.argsort(place[kept], kind="stable")]
        return everything.take(kept)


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
