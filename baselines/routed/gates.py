"""An input as a router gets it: its own gates, opened until one telegate can run each."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction, ForLoopOp, IfElseOp, Parameter, Store, SwitchCaseOp
from qiskit.circuit.library import HGate, RZZGate, SXdgGate, SXGate

from partitioner import SkipError
from partitioner.distributed.opening import OPAQUE, Opener, elementary_name
from partitioner.lowering.definitions import expanded

# Each commutes with Z on its first qubit, so a copy of that qubit can stand in for it.
_CONTROLLED = (
    *("cx", "cy", "cz", "ch", "cs", "csdg", "csx", "cp", "cu1", "cu3", "cu"),
    *("crx", "cry", "crz", "rzz", "rzx"),
)
# The gates before and after an RZZ. Qiskit defines these two by two CX gates.
_AS_RZZ = {"rxx": (HGate(), HGate()), "ryy": (SXGate(), SXdgGate())}


class Gate(NamedTuple):
    """An operation on one or two qubits. `bits` is all that it tests or writes."""

    operation: Any
    qubits: tuple[int, ...]
    clbits: tuple[Any, ...] = ()
    bits: tuple[Any, ...] = ()


class Gates(NamedTuple):
    """The input's gates, on qubits that its swaps have relabelled.

    Attributes:
        source: The input.
        gates: What is routed, in the input's order.
        measurements: The final ones, which need no routing.
        output_qubit: The qubit that ends with each input qubit's state.
    """

    source: QuantumCircuit
    gates: list[Gate]
    measurements: list[Gate]
    output_qubit: list[int]


def gates_for(name: str, circuit: QuantumCircuit) -> Gates:
    """Raises `SkipError` for what cannot be routed. Messages call the router `name`.

    >>> pair = QuantumCircuit(2, 1)
    >>> _ = pair.cx(0, 1), pair.swap(0, 1), pair.measure(0, 0)
    >>> found = gates_for("A router", pair)
    >>> found.gates[0].qubits, found.measurements[0].qubits, found.output_qubit
    ((0, 1), (1,), [1, 0])
    """
    label, gates = list(range(circuit.num_qubits)), []
    try:
        if circuit.num_vars:
            raise SkipError("a classical variable")
        for gate in _opened(circuit, range(circuit.num_qubits), circuit.clbits):
            if gate.operation.name == "swap":
                a, b = gate.qubits
                label[a], label[b] = label[b], label[a]
            else:
                gates.append(gate._replace(qubits=tuple(label[qubit] for qubit in gate.qubits)))
    except SkipError as obstacle:
        raise SkipError(f"{name} is not given a circuit with {obstacle}.") from None
    return Gates(circuit, *_split(gates), label)


def _opened(
    circuit: QuantumCircuit, qubits: Iterable[int], clbits: Sequence[Any]
) -> Iterator[Gate]:
    outer = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
    for instruction in circuit.data:
        operation, name = instruction.operation, elementary_name(instruction)
        on = tuple(outer[qubit] for qubit in instruction.qubits)
        bits = tuple(outer[bit] for bit in instruction.clbits)
        if isinstance(operation, Store):
            raise SkipError("an assignment to a bit")
        if name == OPAQUE:
            raise SkipError(f"`{operation.name}`, which has no definition")
        if not on or name in ("barrier", "id"):
            continue
        if isinstance(operation, IfElseOp | SwitchCaseOp):
            if len(on) > 1:
                raise SkipError("a condition on several qubits")
            used = _bits_of(instruction, circuit)
            if any(outer[bit] != bit for bit in used):
                raise SkipError("a condition within a definition")
            yield Gate(operation, on, bits, used)
        elif name in _AS_RZZ:
            before, after = _AS_RZZ[name]
            yield from (Gate(before, (qubit,)) for qubit in on)
            yield Gate(RZZGate(*operation.params), on)
            yield from (Gate(after, (qubit,)) for qubit in on)
        elif name and (len(on) == 1 or name in _CONTROLLED or name == "swap"):
            yield Gate(operation, on, bits, bits)
        else:
            for body in _bodies(operation):
                yield from _opened(body, on, bits)


def _bodies(operation: Any) -> Iterator[QuantumCircuit]:
    if operation.name == "while_loop":
        raise SkipError("a `while`")
    if not isinstance(operation, ForLoopOp):
        yield expanded(operation)
        return
    values, counter, body = operation.params
    if not isinstance(counter, Parameter | None):
        raise SkipError("a classical variable")
    for value in values:
        yield body.assign_parameters({counter: value}) if counter in body.parameters else body


def _bits_of(instruction: CircuitInstruction, circuit: QuantumCircuit) -> tuple[Any, ...]:
    """A condition's own bits need not be among its instruction's."""
    parts = Opener(circuit.copy_empty_like()).opened(instruction)
    tested = [circuit.clbits[bit - circuit.num_qubits] for part in parts for bit in part.tested]
    return tuple(dict.fromkeys([*instruction.clbits, *tested]))


def _split(gates: list[Gate]) -> tuple[list[Gate], list[Gate]]:
    """The rest, and the measurements whose qubit and bit only such measurements use later."""
    rest, final, used = [], [], set[Any]()
    for gate in reversed(gates):
        if gate.operation.name == "measure" and used.isdisjoint([*gate.qubits, *gate.bits]):
            final.append(gate)
        else:
            rest.append(gate)
            used.update(gate.qubits, gate.bits)
    return rest[::-1], final[::-1]
