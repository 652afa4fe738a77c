"""Reading a distributed circuit's registers, and unwrapping its conditions."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from qiskit import QuantumCircuit
from qiskit.circuit import Clbit

from partitioner.checking.parameters import original_names
from partitioner.circuit.layered import LayeredCircuit, parameters_of
from partitioner.circuit.operations import BitTest, Condition
from partitioner.errors import VerificationError
from partitioner.networks.network import Network

_REGISTER = re.compile(r"qpu(0|[1-9][0-9]*)(?:_(data|comm))?")


@dataclass(frozen=True)
class Claims:
    """What is said about a distributed circuit, all of which must prove true."""

    network: Network
    ebits: int
    comm_qubits: Sequence[int]
    initial_layout: Sequence[str]
    final_layout: Sequence[str]


class Step(NamedTuple):
    """One instruction with any `if` around it unwrapped. Bits are numbered as in `Wiring`."""

    position: int
    instruction: Any
    qubits: tuple[int, ...]
    clbits: tuple[int, ...]
    condition: Condition


class Wiring:
    """Numbers the qubits in order, and the classical bits with the original's first.

    Attributes:
        parameter_names: The original's name for each parameter that has been renamed.
        links: The pairs of QPUs that are linked, with the lower first.
        name: For each qubit, its name.
        qpu: For each qubit, its QPU.
        is_comm: For each qubit, whether it is a communication qubit.
        is_data: Likewise a data qubit. One of a register `qpuN` is neither, and may do both jobs.
        initial: For each qubit of the original, the qubit that it is said to start on.
        final: Likewise, the one that it is said to end on.
    """

    def __init__(self, circuit: QuantumCircuit, lowered: LayeredCircuit, claims: Claims) -> None:
        self.circuit = circuit
        self.parameter_names = original_names(circuit, parameters_of(lowered))
        self.links = frozenset(claims.network.links)
        self.name: list[str] = []
        self.qpu: list[int] = []
        self.is_comm: list[bool] = []
        self.is_data: list[bool] = []
        self._qubit: dict[Any, int] = {}
        for register in circuit.qregs:
            self._add_register(register, claims)
        if len(self._qubit) != len(self.name) or len(self.name) != circuit.num_qubits:
            raise VerificationError("Not every qubit is in exactly one QPU's register.")
        self.initial = self._layout(claims.initial_layout, lowered.qubits)
        self.final = self._layout(claims.final_layout, lowered.qubits)
        self._clbit = _number_clbits(circuit, lowered)
        self.qubit_numbers = [self._qubit[qubit] for qubit in circuit.qubits]
        self.clbit_numbers = [self._clbit[clbit] for clbit in circuit.clbits]

    def _add_register(self, register: Any, claims: Claims) -> None:
        match = _REGISTER.fullmatch(register.name)
        sizes = claims.network.qpu_qubits or [chip.qubits for chip in claims.network.chips]
        if not match or int(match[1]) >= claims.network.qpus or bool(sizes) == bool(match[2]):
            raise VerificationError(f"The register {register.name} belongs to no QPU.")
        qpu, is_comm = int(match[1]), match[2] == "comm"
        limit = claims.comm_qubits[qpu] if is_comm else claims.network.capacities[qpu]
        limit = sizes[qpu] if sizes else limit
        if is_comm and (most := claims.network.comm_qubits[qpu]) is not None:
            limit = min(limit, most)
        if len(register) > limit:
            raise VerificationError(
                f"{register.name} has {len(register)} qubits, above its {limit}."
            )
        for i, qubit in enumerate(register):
            self._qubit[qubit] = len(self.name)
            self.name.append(f"{register.name}[{i}]")
            self.qpu.append(qpu)
            self.is_comm.append(is_comm)
            self.is_data.append(match[2] == "data")

    def _layout(self, names: Sequence[str], count: int) -> list[int]:
        data = {name: i for i, name in enumerate(self.name) if not self.is_comm[i]}
        if len(names) != count or len(data.keys() & set(names)) != count:
            raise VerificationError("The layout does not give each qubit a data qubit of its own.")
        return [data[name] for name in names]

    def steps(self) -> Iterator[Step]:
        for position, instruction in enumerate(self.circuit.data):
            yield from _unwrap(position, instruction, self._qubit, self._clbit, ())


def _number_clbits(circuit: QuantumCircuit, lowered: LayeredCircuit) -> dict[Any, int]:
    """The original's registers come first, in order. Loose bits keep their order too."""
    if [len(r) for r in circuit.cregs[: len(lowered.registers)]] != [
        len(bits) for _, bits in lowered.registers
    ]:
        raise VerificationError("The original's classical registers are not all there.")
    number: dict[Any, int] = {}
    for register, (_, indices) in zip(circuit.cregs, lowered.registers, strict=False):
        number.update(zip(register, indices, strict=True))
    unused = sorted(set(range(circuit.num_clbits)) - set(number.values()))
    others = [bit for bit in circuit.clbits if bit not in number]
    others.sort(key=lambda bit: bool(circuit.find_bit(bit).registers))
    number.update(zip(others, unused, strict=False))
    if sorted(number.values()) != list(range(circuit.num_clbits)) or len(number) < lowered.clbits:
        raise VerificationError("The original's classical bits are not all there.")
    return number


def _unwrap(
    position: int, instruction: Any, qubit: dict[Any, int], clbit: dict[Any, int], outer: Condition
) -> Iterator[Step]:
    qubits = tuple(qubit[bit] for bit in instruction.qubits)
    clbits = tuple(clbit[bit] for bit in instruction.clbits)
    if instruction.name != "if_else":
        yield Step(position, instruction, qubits, clbits, outer)
        return
    branch = instruction.operation
    if not isinstance(branch.condition, tuple) or sum(len(b.data) for b in branch.blocks) > 1:
        raise VerificationError(
            f"Instruction {position} is not one plain test around one operation."
        )
    target, value = branch.condition
    tested = (clbit[target],) if isinstance(target, Clbit) else tuple(clbit[bit] for bit in target)
    for body, equal in zip(branch.blocks, (True, False), strict=False):
        test = BitTest(tested, int(value), equal)
        inner_qubit = dict(zip(body.qubits, qubits, strict=True))
        inner_clbit = dict(zip(body.clbits, clbits, strict=True))
        for inner in body.data:
            yield from _unwrap(position, inner, inner_qubit, inner_clbit, (*outer, test))
