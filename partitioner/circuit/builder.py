"""Collecting U, CP and non-unitary operations into a layered circuit."""

import math
from array import array
from itertools import chain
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
    Condition,
    Operations,
    U,
)
from partitioner.errors import InputError
from partitioner.limits import MAX_NODES, MAX_OPERATIONS, MAX_PHASE_TERMS, check_limit

Angle = Any  # a float, or a Qiskit expression in unbound parameters


class Builder:
    """Appends operations, each under the condition last given to `set_condition`."""

    def __init__(self, qubits: int, clbits: int) -> None:
        self.qubits = qubits
        self.clbits = clbits
        self.condition: Condition = ()
        self._condition_index = -1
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
        self._tested_bit_written = False

    def set_condition(self, condition: Condition) -> None:
        self.condition = condition
        if condition:
            self._condition_index = self._conditions.setdefault(condition, len(self._conditions))
        else:
            self._condition_index = -1
            self._tested_bit_written = False

    def phase(self, angle: Angle) -> None:
        if self.condition:  # the phase of one classical branch cannot be observed
            return
        if isinstance(angle, float):
            self._phase += angle
        else:
            self._symbolic_phases.append(angle)

    def u(self, qubit: int, theta: Angle, phi: Angle, lam: Angle) -> None:
        self._append(U, qubit, -1, -1, (theta, phi, lam))

    def p(self, qubit: int, angle: Angle) -> None:
        self.u(qubit, 0.0, 0.0, angle)

    def h(self, qubit: int) -> None:
        self.u(qubit, math.pi / 2, 0.0, math.pi)

    def cp(self, first: int, second: int, angle: Angle) -> None:
        self._append(CP, first, second, -1, (angle, 0.0, 0.0))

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
        self._append(MEASURE, qubit, -1, clbit)
        if any(clbit in test.clbits for test in self.condition):
            self._tested_bit_written = True

    def reset(self, qubit: int) -> None:
        self._append(RESET, qubit, -1, -1)

    def barrier(self, qubits: list[int]) -> None:
        if qubits:
            self._across(BARRIER, qubits, (0.0, 0.0, 0.0))

    def mcp(self, qubits: list[int], angle: Angle, on_controls: Angle) -> None:
        self._across(MCP, qubits, (angle, on_controls, 0.0))

    def _across(self, kind: int, qubits: list[int], angles: tuple[Angle, ...]) -> None:
        self._barriers[self._count] = tuple(qubits)
        for qubit in qubits:
            self._last_cx.pop(qubit, None)
        self._append(kind, -1, -1, -1, angles)

    def _append(
        self, kind: int, a: int, b: int, clbit: int, angles: tuple[Angle, ...] = (0.0, 0.0, 0.0)
    ) -> None:
        if self._tested_bit_written:
            # Each operation carries the condition on its own, so a later one would test anew.
            raise InputError(
                "An `if` that goes on after measuring into a bit that it tests is not supported."
            )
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

    def finish(
        self,
        output_qubit: list[int],
        registers: tuple[tuple[str, tuple[int, ...]], ...],
        parameters: set[Any],
        original: Any,
    ) -> LayeredCircuit:
        exact_phase = len(self._symbolic_phases) <= MAX_PHASE_TERMS
        terms = self._symbolic_phases if exact_phase else []
        angles = chain(terms, *self._symbols.values())
        idle = parameters - {p for angle in angles for p in getattr(angle, "parameters", ())}
        # An idle parameter does nothing, but its owner will still want to bind it.
        terms = [*terms, *(0 * parameter for parameter in idle)]
        operations, phase = fuse(self._operations(), self.qubits, self.clbits)
        wires = wires_of(operations, self.qubits, self.clbits)
        layer = earliest_layers(wires, np.zeros(len(operations), np.int32))
        order = np.argsort(layer, kind="stable")
        circuit = LayeredCircuit(
            qubits=self.qubits,
            clbits=self.clbits,
            operations=operations.take(order),
            layer=layer[order],
            output_qubit=np.array(output_qubit, np.int32),
            registers=registers,
            global_phase=sum(terms, self._phase + phase),
            exact_phase=exact_phase,
            original=original,
        )
        check_limit("nodes (qubits × layers)", circuit.qubits * circuit.depth, MAX_NODES)
        return circuit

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
        return everything.take(np.delete(np.arange(self._count), self._cancelled))


def _number_or_nan(angle: Angle) -> float:
    try:
        return float(angle)
    except TypeError:
        return math.nan
