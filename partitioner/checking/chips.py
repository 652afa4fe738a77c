"""The rules about chips: their qubits, their couplers, and the ports of their links."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import BreakLoopOp, ContinueLoopOp, ForLoopOp

from partitioner.checking.verdict import UndecidedError, WrongError
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.opening import OPAQUE, elementary_name
from partitioner.distributed.registers import chip_numbers
from partitioner.errors import InputError
from partitioner.lowering.definitions import expanded
from partitioner.networks.network import Network


class ChipRules:
    """Holds a circuit to a network of chips, gate by gate as they are written.

    A flattened program will not do: it regroups gates on couplers into wide ones, and loses SWAPs.
    """

    def __init__(self, distributed: DistributedCircuit, network: Network) -> None:
        self._distributed, self._network, self._qpu_of = distributed, network, distributed.qpu_of
        self._number = chip_numbers(distributed.circuit, distributed.qpu_of)
        self._links = {frozenset(zip(*link, strict=True)) for link in network.ports}

    def check_layout(self, verb: str, layout: Iterable[int | None]) -> None:
        for index, qubit in enumerate(layout):
            if qubit is not None and (fault := self._missing(qubit)):
                raise WrongError(f"input qubit {index} {verb} on {fault}", "rules")

    def check_gates(self, circuit: QuantumCircuit) -> None:
        """`circuit` is the distributed one, with its parameters bound."""
        index = {qubit: i for i, qubit in enumerate(circuit.qubits)}
        passed: set[tuple[str, tuple[int, ...]]] = set()
        unopened = None
        for position, instruction in enumerate(circuit.data):
            try:
                for gate in _gates(instruction, index):
                    if gate not in passed and (fault := self._fault(*gate)):
                        raise WrongError(fault, "rules", position)
                    passed.add(gate)
            except InputError:
                cause = f"`{instruction.name}` cannot be opened, to hold it to the couplers"
                unopened = unopened or UndecidedError(cause, position)
        if unopened:
            raise unopened

    def _fault(self, name: str, qubits: Sequence[int]) -> str | None:
        for qubit in qubits:
            if fault := self._missing(qubit):
                return f"`{name}` acts on {fault}"
        for a, b in combinations(qubits, 2):
            qpu, other = self._qpu_of[a], self._qpu_of[b]
            if qpu == other:
                if not self._network.chips[qpu].couples(self._number[a], self._number[b]):
                    return f"`{name}` acts on {self._both(a, b)}, which have no coupler"
            elif name != "epr":
                return f"`{name}` acts across QPUs {qpu} and {other}, and only `epr` may"
            elif frozenset({(qpu, self._number[a]), (other, self._number[b])}) not in self._links:
                return f"`epr` joins {self._both(a, b)}, {self._not_a_link(qpu, other)}"
        return None

    def _missing(self, qubit: int) -> str | None:
        qpu, chips = self._qpu_of[qubit], self._network.chips
        if qpu >= len(chips):
            return f"{self._name(qubit)}, and the network has {len(chips)} QPUs"
        if self._number[qubit] >= chips[qpu].qubits:
            return f"{self._name(qubit)}, and the chip of QPU {qpu} has {chips[qpu].qubits} qubits"
        if self._number[qubit] in chips[qpu].dead:
            return f"{self._name(qubit)}, which does not work"
        return None

    def _not_a_link(self, qpu: int, other: int) -> str:
        a, b = between = min(qpu, other), max(qpu, other)
        ports = [link.qubits for link in self._network.ports if link.between == between]
        if not ports:
            return f"but QPUs {a} and {b} have no link"
        links = ", or ".join(f"qpu{a}[{on_a}] and qpu{b}[{on_b}]" for on_a, on_b in ports)
        return f"which are not the ports of one link: those are {links}"

    def _both(self, a: int, b: int) -> str:
        return f"{self._name(a)} and {self._name(b)}"

    def _name(self, qubit: int) -> str:
        """As the circuit names it, and by its place on the chip if that name does not say it."""
        own, qpu, number = (
            self._distributed.name_of(qubit),
            self._qpu_of[qubit],
            self._number[qubit],
        )
        return own if own == f"qpu{qpu}[{number}]" else f"{own} (qubit {number} of QPU {qpu})"


def _gates(instruction: Any, index: dict[Any, int]) -> Iterator[tuple[str, tuple[int, ...]]]:
    """The names and qubits that `Opener` gives, but with a loop's body once, a `while`'s too."""
    qubits = tuple(index[qubit] for qubit in instruction.qubits)
    name = elementary_name(instruction)
    if not qubits or name in ("barrier", "id"):
        return
    if name == OPAQUE:
        if not isinstance(instruction.operation, BreakLoopOp | ContinueLoopOp):
            yield instruction.name, qubits
    elif name:
        yield name, qubits
    else:
        for block in _blocks(instruction):
            inner = dict(zip(block.qubits, qubits, strict=True))
            for each in block.data:
                yield from _gates(each, inner)


def _blocks(instruction: Any) -> Iterable[QuantumCircuit]:
    operation = instruction.operation
    if not instruction.is_control_flow():
        return [expanded(operation)]
    if isinstance(operation, ForLoopOp):
        values, counter, body = operation.params
        if not len(values):
            return []
        if counter is not None and counter in list(body.parameters):  # a definition may need it
            return (body.assign_parameters({counter: value}) for value in values)
    return list(operation.blocks)
