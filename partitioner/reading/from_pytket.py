"""A pytket circuit as a Qiskit circuit. pytket's angles are in half turns."""

import math
import operator
from contextlib import ExitStack
from functools import reduce
from typing import Any

from pytket import OpType
from pytket.passes import AutoRebase, DecomposeBoxes
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, Clbit, Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping

from partitioner.errors import InputError

_SAME_NAME = (
    "X Y Z H S Sdg T Tdg SX SXdg Rx Ry Rz U1 U2 U3 CX CY CZ CH CS CSdg CSX CRx CRy CRz CU3 "
    "SWAP CSWAP CCX Measure Reset"
)
_QISKIT_NAME = {name: name.lower() for name in _SAME_NAME.split()} | {
    "CU1": "cp",
    "XXPhase": "rxx",
    "YYPhase": "ryy",
    "ZZPhase": "rzz",
    "noop": "id",
    "Phase": "global_phase",
}
_STANDARD = get_standard_gate_name_mapping()


def from_pytket(original: Any) -> QuantumCircuit:
    """Qubits are numbered in the order of `original.qubits`."""
    tket = original.copy()
    tket.replace_implicit_wire_swaps()
    try:
        DecomposeBoxes().apply(tket)
        AutoRebase({getattr(OpType, name) for name in _QISKIT_NAME}).apply(tket)
    except RuntimeError as error:
        raise InputError(f"pytket cannot decompose the circuit: {error}.") from None

    symbols = {symbol: Parameter(str(symbol)) for symbol in tket.free_symbols()}
    qubits = QuantumRegister(len(tket.qubits), "qubits of the pytket circuit")
    circuit = QuantumCircuit(qubits, global_phase=_radians(tket.phase, symbols))
    wire = dict(zip(tket.qubits, qubits, strict=True))
    for register in tket.c_registers:
        circuit.add_register(ClassicalRegister(register.size, register.name))
        wire.update(zip(register.to_list(), circuit.cregs[-1], strict=True))
    for bit in tket.bits:
        if bit not in wire:
            wire[bit] = Clbit()
            circuit.add_bits([wire[bit]])
    for command in tket.get_commands():
        _append(circuit, command.op, [wire[unit] for unit in command.args], symbols)
    return circuit


def _append(circuit: QuantumCircuit, op: Any, wires: list[Any], symbols: dict[Any, Any]) -> None:
    if op.type == OpType.Conditional:
        with ExitStack() as nested:
            for place, bit in enumerate(wires[: op.width]):
                nested.enter_context(circuit.if_test((bit, bool(op.value >> place & 1))))
            _append(circuit, op.op, wires[op.width :], symbols)
        return
    qubits = [wire for wire in wires if not isinstance(wire, Clbit)]
    if op.type == OpType.Barrier:
        circuit.append(Barrier(len(qubits)), qubits)
    elif op.type.name in _QISKIT_NAME:
        gate = _STANDARD[_QISKIT_NAME[op.type.name]].base_class
        angles = [_radians(angle, symbols) for angle in op.params]
        circuit.append(gate(*angles), qubits, wires[len(qubits) :])
    else:
        raise InputError(f"pytket's operation {op.type.name} is not supported.")


def _radians(half_turns: Any, symbols: dict[Any, Any]) -> Any:
    def convert(term: Any) -> Any:
        if not getattr(term, "free_symbols", None):
            return float(term)
        if term in symbols:
            return symbols[term]
        for applies, combine in ((term.is_Add, operator.add), (term.is_Mul, operator.mul)):
            if applies:
                return reduce(combine, map(convert, term.args))
        raise InputError(
            f"The angle {half_turns} is not supported: use sums and products of symbols."
        )

    return math.pi * convert(half_turns)
