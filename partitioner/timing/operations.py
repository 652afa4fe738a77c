"""A distributed circuit as a table of operations on one or two qubits."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import MCPhaseGate, MCXGate, get_standard_gate_name_mapping

from partitioner.circuit.layered import TOLERANCE, LayeredCircuit
from partitioner.circuit.layering import uses_of, wires_of
from partitioner.collecting import without_collecting
from partitioner.compiled import Array
from partitioner.distributed.opening import OPAQUE, Opener
from partitioner.distributed.registers import chip_numbers, qpus_by_name
from partitioner.errors import InputError

ONE_QUBIT, TWO_QUBIT, SWAP, MEASURE, RESET, PAIR, BARRIER = KINDS = range(7)
_KINDS = {"swap": SWAP, "measure": MEASURE, "reset": RESET, "epr": PAIR, "barrier": BARRIER}
# On how many of its qubits, from the first, a gate is diagonal.
_DIAGONAL = dict.fromkeys(("p", "z", "rz", "s", "sdg", "t", "tdg", "u1", "measure"), 1)
_DIAGONAL |= dict.fromkeys(("cx", "cy", "ch", "csx", "cry", "cu", "cu3"), 1)
_DIAGONAL |= dict.fromkeys(("cp", "cz", "cs", "csdg", "cu1", "rzz"), 2)

_Piece = tuple[int, int, tuple[int, ...]]  # its kind, its diagonal qubits, and where its qubits are
_LOCAL_PAIR: list[_Piece] = [(ONE_QUBIT, 0, (0,)), (TWO_QUBIT, 1, (0, 1))]  # H and CX


class Table(NamedTuple):
    """Operation i holds the wires `wire[start[i]:start[i + 1]]`: qubits, and then classical bits.

    Attributes:
        qpu: (qubits,) the QPU of each. The wires of bits are numbered from `len(qpu)` on.
        number: (qubits,) the number of each on its chip, or −1 if it is on none.
        kind: (operations,) one of `KINDS`.
        diagonal: (operations,) on how many of its qubits, from the first, each is diagonal.
        tests: (operations,) whether it has a condition, and so reads its bits.
        written: (operations,) the wire that a measurement writes, or −1.
        instruction: (operations,) its place in the circuit, once definitions and blocks are opened.
            Those of a wide gate share one.
    """

    wires: int
    qpu: Array
    number: Array
    start: Array
    wire: Array
    kind: Array
    diagonal: Array
    tests: Array
    written: Array
    instruction: Array


@without_collecting()
def table_of(
    circuit: QuantumCircuit,
    instructions: list[CircuitInstruction],
    qpu_of: Sequence[int] | None = None,
) -> Table:
    """`circuit` has the qubits and the bits, and need have nothing else.

    Without `qpu_of`, the names of its registers give the QPUs. In our own circuits a copy's
    instructions are the same few objects again and again, and each is looked into once.
    """
    opener, qpu = Opener(circuit), qpus_by_name(circuit) if qpu_of is None else qpu_of
    number = opener.number
    ids = np.fromiter(map(id, instructions), np.uint64, len(instructions))
    _, firsts, which = np.unique(ids, return_index=True, return_inverse=True)
    in_order = np.argsort(firsts)  # as what a variable holds depends on it
    wire: list[int] = []
    rows: list[int] = []
    for own, first in enumerate(firsts[in_order].tolist()):
        instruction = instructions[first]
        if (name := instruction.name) in ("u", "cp") and instruction.is_standard_gate():
            wire += [number[qubit] for qubit in instruction.qubits]  # nearly all of ours
            kind, diagonal, _ = _pieces(name, instruction, 1 + (name == "cp"))[0]
            rows += own, len(wire), kind, diagonal, False, -1, True
            continue
        for name, inner, on, written, tested in opener.opened(instruction):
            is_local_pair = name == "epr" and qpu[on[0]] == qpu[on[1]]
            bits = dict.fromkeys([written, *tested] if written >= 0 else tested)
            pieces = _LOCAL_PAIR if is_local_pair else _pieces(name, inner, len(on))
            for i, (kind, diagonal, places) in enumerate(pieces):
                wire += [on[place] for place in places]
                wire += bits
                rows += own, len(wire), kind, diagonal, bool(tested), written, i == 0
    owner, end, *columns, is_first = np.array(rows, np.int64).reshape(-1, 7).T
    start = np.searchsorted(owner, np.arange(len(firsts) + 1))
    row, _ = _spread(start, np.argsort(in_order)[which])
    entry, operation = _spread(np.append(0, end), row)
    start = np.searchsorted(operation, np.arange(len(row) + 1))
    qubits = np.array(qpu, np.int64), np.array(chip_numbers(circuit, qpu), np.int64)
    wires = (*qubits, start, np.array(wire, np.int64)[entry])
    place = np.cumsum(is_first[row]) - 1
    return Table._make((len(number), *wires, *(column[row] for column in columns), place))


def _spread(start: Array, chosen: Array) -> tuple[Array, Array]:
    """The ranges `start[i]:start[i + 1]` of the chosen i, end to end, and each entry's choice."""
    sizes = np.diff(start)[chosen]
    choice = np.repeat(np.arange(len(chosen)), sizes)
    return np.arange(len(choice)) + (start[chosen] - np.cumsum(sizes) + sizes)[choice], choice


def table_on_one_qpu(circuit: LayeredCircuit) -> Table:
    """Of a circuit without wide gates, as it is."""
    ops = circuit.operations
    row, wire = uses_of(wires_of(ops, circuit.qubits, circuit.clbits))
    count = circuit.qubits + circuit.clbits
    uses = np.sort(row * count + wire)  # `np.unique` hashes, which is many times slower
    row, wire = np.divmod(uses[np.diff(uses, prepend=-1) > 0], count)
    kind = np.array([ONE_QUBIT, TWO_QUBIT, MEASURE, RESET, BARRIER])[ops.kind]
    is_phase = (kind == ONE_QUBIT) & (np.abs(np.sin(ops.angles[:, 0] / 2)) < TOLERANCE)
    return Table(
        wires=count,
        qpu=np.zeros(circuit.qubits, np.int64),
        number=np.full(circuit.qubits, -1, np.int64),
        start=np.searchsorted(row, np.arange(len(ops) + 1)),
        wire=wire,
        kind=kind,
        diagonal=2 * (kind == TWO_QUBIT) + (is_phase | (kind == MEASURE)),
        tests=1 * (ops.condition >= 0),
        written=np.where(ops.clbit >= 0, ops.clbit.astype(np.int64) + circuit.qubits, -1),
        instruction=np.arange(len(ops)),
    )


def _pieces(name: str, instruction: Any, qubits: int) -> list[_Piece]:
    if name == "u":
        angle = instruction.params[0]
        name = "p" if isinstance(angle, float) and abs(math.sin(angle / 2)) < TOLERANCE else name
    if name == OPAQUE and qubits > 2:
        raise InputError(
            f"The opaque gate `{instruction.name}` is too wide to be timed: define it."
        )
    return _decomposed(name, qubits)


@cache
def _decomposed(name: str, qubits: int) -> list[_Piece]:
    if qubits <= 2 or name == "barrier":
        return [_piece(name, tuple(range(qubits)))]
    if name in ("ccx", "mcx", "mcphase"):
        gate = MCPhaseGate(1.0, qubits - 1) if name == "mcphase" else MCXGate(qubits - 1)
    else:
        gate = get_standard_gate_name_mapping()[name]
    return _within(gate.definition, tuple(range(qubits)))


def _within(definition: QuantumCircuit, places: tuple[int, ...]) -> list[_Piece]:
    place_of, pieces = dict(zip(definition.qubits, places, strict=True)), []
    for instruction in definition.data:
        on = tuple(place_of[qubit] for qubit in instruction.qubits)
        if len(on) == 1 or (len(on) == 2 and instruction.is_standard_gate()):
            pieces.append(_piece(instruction.name, on))
        else:
            pieces += _within(instruction.operation.definition, on)
    return pieces


def _piece(name: str, on: tuple[int, ...]) -> _Piece:
    return _KINDS.get(name, ONE_QUBIT if len(on) == 1 else TWO_QUBIT), _DIAGONAL.get(name, 0), on
