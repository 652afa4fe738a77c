"""A circuit whose qubits are on several QPUs."""

import re
from collections.abc import Iterable
from os import PathLike

from qiskit import QuantumCircuit

from partitioner.reading.files import content_of, read_distributed


class DistributedCircuit:
    """A Qiskit circuit over several QPUs, in which a gate named `epr` makes a Bell pair.

    Attributes:
        circuit: The circuit.
        qpu_of: The QPU of each of its qubits.
        initial_layout: The index of the qubit on which each input qubit starts. None stands for an
            idle one that was left out.
        final_layout: Likewise where each ends, or None if that is not known.
    """

    def __init__(
        self,
        circuit: QuantumCircuit,
        *,
        qpu_of: Iterable[int],
        initial_layout: Iterable[int | None],
        final_layout: Iterable[int | None] | None = None,
    ) -> None:
        self.circuit, self.qpu_of = circuit, tuple(qpu_of)
        self.initial_layout = tuple(initial_layout)
        self.final_layout = None if final_layout is None else tuple(final_layout)

    @staticmethod
    def from_file(path: str | PathLike[str]) -> "DistributedCircuit":
        name, data = content_of(path)
        circuit = read_distributed(name, data)
        names = [f"{r.name}[{i}]" for r in circuit.qregs for i in range(len(r))]
        places = re.findall(r"starts on (\S+) and ends on (\S+)\.", data.decode())
        return DistributedCircuit(
            circuit,
            qpu_of=[int(re.findall(r"\d+", name)[0]) for name in names],
            initial_layout=[names.index(first) for first, _ in places],
            final_layout=[names.index(last) for _, last in places],
        )

    def where(self, position: int) -> str:
        """How a message names the instruction `circuit.data[position]`: by its line, in a file."""
        return f"instruction {position}"

    def name_of(self, qubit: int) -> str:
        """How a message names a qubit, such as "qpu1[3]"."""
        found = self.circuit.find_bit(self.circuit.qubits[qubit]).registers
        return f"{found[0][0].name}[{found[0][1]}]" if found else f"qubit {qubit}"
