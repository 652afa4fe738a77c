"""A route as a circuit, with a register for each chip."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import CircuitInstruction, Clbit, IfElseOp, Measure, Qubit, Reset
from qiskit.circuit.library import SwapGate

from partitioner.collecting import without_collecting
from partitioner.compiled import Array
from partitioner.extraction.distributed import Parts, parts_of, with_registers
from partitioner.extraction.layout import Allocation, Layout, Slot
from partitioner.extraction.processes import correction
from partitioner.routing.device import Device
from partitioner.routing.search import Route
from partitioner.routing.virtual import Operation, VirtualCircuit, virtual_circuit

_Placed = tuple[Operation | None, tuple[int, ...]]  # None is a SWAP


@dataclass(frozen=True)
class Routed(Allocation):
    """The circuit of `unrouted`, on the chips.

    Attributes:
        steps: As in `state.py`.
        ends: (couplers, 2) the qubits of each, by their places in `slots`.
        first: (virtual qubits,) the qubit on which each starts.
    """

    unrouted: Layout
    steps: Array
    ends: Array
    first: Array

    @cached_property
    def used(self) -> list[int]:
        """The qubits on which anything acts, or that hold an input qubit."""
        return np.union1d(self.first, self.ends[-1 - self.steps[self.steps < 0]]).tolist()

    @property
    def physical_qubits(self) -> tuple[int, ...]:
        return tuple(self._per_chip([self.slots[qubit] for qubit in self.used]).tolist())

    @property
    def comm_qubits(self) -> tuple[int, ...]:
        data = np.maximum(self._per_chip(self.initial), self._per_chip(self.final))
        return tuple((self.physical_qubits - data).tolist())

    def _per_chip(self, slots: Any) -> Array:
        return np.bincount([slot.qpu for slot in slots], minlength=self.schedule.qpus)


def routed(circuit: VirtualCircuit, device: Device, route: Route) -> Routed:
    unrouted = circuit.layout
    sizes, slot = enumerate(device.chip_qubits.tolist()), device.slot
    slots = tuple(Slot(chip, None, number) for chip, size in sizes for number in range(size))
    initial = tuple(slots[qubit] for qubit in slot[route.first[: unrouted.circuit.qubits]])
    final = tuple(slots[qubit] for qubit in slot[route.last[circuit.final]])
    places = (unrouted.circuit, unrouted.schedule, initial, final, slots)
    return Routed(*places, unrouted, route.steps, slot[device.ends], slot[route.first])


@parts_of.register(Routed)
@without_collecting()
def _routed_parts(layout: Routed, decompose: bool = True) -> Parts:
    """SWAPs come between the instructions of a process, so it cannot be left as a block."""
    out, _ = with_registers(layout)
    taken = {register.name for register in out.qregs}
    registers = [(_unused(name, taken), bits) for name, bits in layout.circuit.registers]
    lowered = replace(layout.circuit, registers=tuple(registers))
    circuit = virtual_circuit(replace(layout.unrouted, circuit=lowered))
    out.global_phase, qubits = circuit.phase, out.qubits
    out.add_bits(circuit.extracted.clbits[: lowered.clbits])
    out.add_register(*circuit.extracted.cregs[: len(registers)])
    placed = list(_placed(layout, circuit))
    number_of, clears = _link_bits(placed)
    link_bits = ClassicalRegister(len(clears), _unused("link_bits", taken))
    if clears:
        out.add_register(link_bits)
    inputs = set(layout.first[: lowered.qubits].tolist())
    written = [CircuitInstruction(Reset(), (qubits[q],)) for q in layout.used if q not in inputs]
    swap, known = SwapGate(), dict[Any, CircuitInstruction]()
    for operation, places in placed:
        on = tuple([qubits[place] for place in places])
        if operation is None:
            written.append(CircuitInstruction(swap, on))
        elif operation.outcome < 0:
            written.append(only_if(operation.tests, operation.gate.replace(qubits=on)))
        else:
            bit = link_bits[number_of[operation.outcome]]
            if (key := (id(operation.gate), places, bit)) not in known:  # an `if` is slow to build
                known[key] = _with_bit(operation.gate, on, bit)
            written.append(known[key])
            if operation.outcome in clears and operation.gate.name == "reset":
                # Leaving the bit at 0 keeps coin tosses out of the user's counts.
                written.append(CircuitInstruction(Measure(), on, (bit,)))
    return out, written


def _unused(name: str, taken: set[str]) -> str:
    while name in taken:
        name += "_"
    taken.add(name)
    return name


def _placed(layout: Routed, circuit: VirtualCircuit) -> Iterator[_Placed]:
    position, ends = layout.first.tolist(), list(map(tuple, layout.ends.tolist()))
    holder = {qubit: i for i, qubit in enumerate(position[: layout.circuit.qubits])}
    for step in layout.steps.tolist():
        if step < 0:
            a, b = ends[-1 - step]
            for qubit, virtual in ((b, holder.pop(a, None)), (a, holder.pop(b, None))):
                if virtual is not None:
                    holder[qubit], position[virtual] = virtual, qubit
            yield None, (a, b)
            continue
        operation = circuit.operations[step]
        if step in circuit.sources:
            holder |= {position[half]: half for half in operation.qubits}
        yield operation, tuple([position[virtual] for virtual in operation.qubits])


def _link_bits(placed: list[_Placed]) -> tuple[dict[int, int], set[int]]:
    """Each outcome's bit, and the outcomes that are the last of theirs.

    A measured qubit has a bit of its own, so that processes that share no qubit share no bit. It
    gets a further one if that still holds an outcome that is needed.
    """
    free: dict[int, list[int]] = defaultdict(list)
    number_of, qubit_of, new = dict[int, int](), dict[int, int](), count()
    for operation, places in placed:
        if operation is None or (outcome := operation.outcome) < 0:
            continue
        if outcome not in number_of:
            qubit = qubit_of[outcome] = places[0]
            number_of[outcome] = free[qubit].pop() if free[qubit] else next(new)
        elif operation.gate.name == "reset":
            free[qubit_of[outcome]].append(number_of[outcome])
    return number_of, set({number: outcome for outcome, number in number_of.items()}.values())


def _with_bit(gate: CircuitInstruction, on: tuple[Qubit, ...], bit: Clbit) -> CircuitInstruction:
    if gate.name in ("measure", "reset"):
        return gate.replace(qubits=on, clbits=(bit,) * len(gate.clbits))
    return correction(gate.operation, on, bit)


def only_if(tests: CircuitInstruction | None, gate: CircuitInstruction) -> CircuitInstruction:
    """The gate under the conditions of another instruction."""
    if tests is None or tests.name != "if_else":
        return gate
    blocks = []
    for block in tests.operation.blocks:
        blocks.append(QuantumCircuit(list(gate.qubits), block.clbits, *block.cregs))
        if block.data:
            blocks[-1]._append(only_if(block.data[0], gate))
    return CircuitInstruction(
        IfElseOp(tests.operation.condition, *blocks), gate.qubits, tests.clbits
    )
