"""A router's answer as a list of moves, and the circuit that carries them out."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any, NamedTuple

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import CircuitInstruction, Clbit, Qubit
from qiskit.circuit.library import CXGate, SwapGate

from baselines.routed.device import Device
from baselines.routed.gates import Gate, Gates
from partitioner import DistributedCircuit, SkipError
from partitioner.extraction.processes import ending, starting


class Kind(Enum):
    """Each has the qubits that are listed, numbered as in a `Device`."""

    GATE = "the gate's"
    SWAP = "two"
    TELEPORT = "the state's, the port beside it, and the far port, where it arrives"
    TELEGATE = "the gate's first, the port beside it, the far port, and the gate's second"
    REMOTE_SWAP = "as a telegate's: it is three, of CX gates"


class Move(NamedTuple):
    kind: Kind
    qubits: tuple[int, ...]
    gate: Gate | None = None


def circuit_of(
    gates: Gates, device: Device, starts: Sequence[int], moves: Sequence[Move], **facts: Any
) -> DistributedCircuit:
    """Each move just as it is: whether the device allows it is for the check to say.

    Args:
        starts: The qubit on which each input qubit starts.
        facts: `details` and `seconds`.
    """
    source = gates.source
    registers = [QuantumRegister(len(own), f"qpu{i}") for i, own in enumerate(device.qubits_of)]
    taken = {register.name for register in source.cregs}
    if clashes := taken.intersection(register.name for register in registers):
        raise SkipError(f"The input has a classical register named {min(clashes)}, as a QPU is.")
    circuit = QuantumCircuit(*registers, source.clbits, *source.cregs)
    qubits, outcomes = list(circuit.qubits), dict[Qubit, Clbit]()
    holders = {qubit: state for state, qubit in enumerate(starts)}
    instructions: list[CircuitInstruction] = []
    for move in moves:
        instructions += _instructions(move, [qubits[qubit] for qubit in move.qubits], outcomes)
        if move.kind in (Kind.SWAP, Kind.TELEPORT, Kind.REMOTE_SWAP):
            exchange(holders, move.qubits[0], move.qubits[-1])
    ends = {state: qubit for qubit, state in holders.items()}
    for last in gates.measurements:
        on = [qubits[ends[last.qubits[0]]]]
        instructions.append(CircuitInstruction(last.operation, on, last.clbits))

    if outcomes:
        name = "outcome"
        while name in taken:
            name += "_"
        circuit.add_register(ClassicalRegister(name=name, bits=[*outcomes.values()]))
    for instruction in instructions:
        circuit._append(instruction)
    final = [ends[state] for state in gates.output_qubit]
    return DistributedCircuit(circuit, initial_layout=starts, final_layout=final, **facts)


def exchange(holders: dict[int, int], a: int, b: int) -> None:
    """Exchange what two qubits hold. An empty one has no entry.

    >>> holders = {0: 7}
    >>> exchange(holders, 0, 1)
    >>> holders
    {1: 7}
    """
    moved = {b: holders.pop(a, None), a: holders.pop(b, None)}
    holders.update((qubit, state) for qubit, state in moved.items() if state is not None)


def _instructions(
    move: Move, on: list[Qubit], outcomes: dict[Qubit, Clbit]
) -> Iterator[CircuitInstruction]:
    def bit(measured: Qubit) -> Clbit:
        return outcomes.setdefault(measured, Clbit())

    if move.kind is Kind.SWAP:
        yield CircuitInstruction(SwapGate(), on)
        return
    if move.kind is Kind.REMOTE_SWAP:
        cx = Move(Kind.TELEGATE, (), Gate(CXGate(), ()))
        for way in (on, on[::-1], on):
            yield from _instructions(cx, way, outcomes)
        return
    if move.kind is not Kind.GATE:
        root, half, copy = on[:3]
        yield from starting((root,), False, half, copy, bit(half))
    if move.gate is not None:  # a telegate's runs on the copy
        yield CircuitInstruction(move.gate.operation, on[-2:], move.gate.clbits)
    if move.kind is Kind.TELEGATE:
        yield from ending((root,), False, copy, bit(copy))
    elif move.kind is Kind.TELEPORT:
        yield from ending((copy,), False, root, bit(root))
