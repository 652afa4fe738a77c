"""The lowered, layered circuit that every method receives."""

import hashlib
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from partitioner.circuit.operations import BARRIER, MEASURE, RESET, Operands, Operations, U
from partitioner.circuit.table import GateTable
from partitioner.compiled import Array

TOLERANCE = 1e-10  # a matrix entry below this counts as zero


@dataclass(frozen=True, eq=False, repr=False)
class LayeredCircuit:
    """U, CP, measure, reset and barrier operations in as-soon-as-possible layers.

    A qubit has at most one operation in a layer. Build one with `partitioner.lower`. Only what
    `resynth` returns can have wide gates too.

    Attributes:
        qubits: The number of qubits.
        clbits: The number of classical bits.
        operations: The operations, sorted by layer.
        layer: (operations,) the layer of each.
        output_qubit: (qubits,) the qubit that holds each input qubit's final state. It is the
            identity unless swaps became relabellings.
        registers: The name and the bits of each classical register.
        global_phase: A number, or an expression in the unbound parameters.
        exact_phase: False if that expression would be too long, and its terms are left out.
        original: The Qiskit circuit that was lowered, if it is small enough to be simulated.
        kept_qubits: The number that each qubit had in the input, if idle ones were dropped.
        source: The Qiskit circuit that was lowered, at any size and with its idle qubits.
    """

    qubits: int
    clbits: int
    operations: Operations
    layer: Array
    output_qubit: Array
    registers: tuple[tuple[str, tuple[int, ...]], ...]
    global_phase: Any
    exact_phase: bool
    original: Any
    kept_qubits: tuple[int, ...] | None = None
    source: Any = None
    # These two describe these very operations, so `replace` must leave them behind, and does.
    # The table of which this is a view, if that has wide gates.
    _table: GateTable | None = field(default=None, init=False)
    # Whether barriers were ignored, if this is the native lowering of `source`.
    _native: bool | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        # One circuit serves many methods. None may change it, or pay for what it derives.
        derived = (self.pairs, self.anchor, *self.operands, *self.wide)
        for array in (*derived, *vars(self).values(), *vars(self.operations).values()):
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.__post_init__()

    def __repr__(self) -> str:
        gates = f"{len(self.gates)} CP"
        gates += f", {len(self.wide.rows)} wide gates" if len(self.wide.rows) else ""
        return f"<LayeredCircuit: {self.qubits} qubits, {self.depth} layers, {gates}>"

    @property
    def depth(self) -> int:
        """The number of layers. An empty circuit has one, so that its qubits have homes."""
        return int(self.layer[-1]) + 1 if len(self.layer) else 1

    @cached_property
    def gates(self) -> Array:
        """(CP gates,) the rows of the operations that are CP gates."""
        return np.flatnonzero(self.operations.is_cp)

    @cached_property
    def pairs(self) -> Array:
        """(CP gates, 2) the qubits of each."""
        return self.operations.qubits[self.gates]

    @cached_property
    def operands(self) -> Operands:
        """Those of all its gates on several qubits. Each operand is read on some QPU, its site."""
        return self.operations.operands(self.operations.is_cp | self.operations.is_wide)

    @cached_property
    def wide(self) -> Operands:
        """Those of the wide gates alone. A method is never given any."""
        return self.operations.operands(self.operations.is_wide)

    @cached_property
    def anti_diagonal(self) -> Array:
        """(operations,) whether each is a U that always flips its qubit's basis state."""
        return self._unconditional_u_without(np.cos)

    @cached_property
    def anchor(self) -> Array:
        """(operations,) whether each ends its qubit's segment, and so must run at its home."""
        one_qubit = np.isin(self.operations.kind, (U, MEASURE, RESET))
        return one_qubit & ~self._unconditional_u_without(np.sin) & ~self.anti_diagonal

    @cached_property
    def diagonal(self) -> Array:
        """(operations,) whether each commutes, on its qubits, with all others that do."""
        ops = self.operations
        return ops.is_cp | ops.is_wide | self._unconditional_u_without(np.sin)

    def _unconditional_u_without(self, entry: np.ufunc) -> Array:
        ops = self.operations
        vanishes = np.abs(entry(ops.angles[:, 0] / 2)) < TOLERANCE  # false for a symbolic θ
        return (ops.kind == U) & (ops.condition < 0) & vanishes

    @cached_property
    def content_hash(self) -> str:
        """A hash of everything but the global phase."""
        ops = self.operations
        symbols = sorted((row, list(map(str, angles))) for row, angles in ops.symbols.items())
        sizes = (self.qubits, self.clbits, len(ops))
        (spanning,) = np.nonzero(ops.is_wide | (ops.kind == BARRIER))
        spans = [(row, ops.qubits_of(row)) for row in spanning.tolist()]
        tables = (self.registers, ops.conditions, spans, symbols)
        digest = hashlib.sha256(repr((sizes, tables)).encode())
        for column in (ops.kind, ops.qubits, ops.clbit, ops.condition, self.output_qubit):
            digest.update(column.astype("<i4").tobytes())
        digest.update((np.nan_to_num(ops.angles) + 0.0).astype("<f8").tobytes())  # −0 is 0
        return digest.hexdigest()[:16]


def as_view(
    circuit: LayeredCircuit, table: GateTable | None, native: bool | None = None
) -> LayeredCircuit:
    """Record where a new circuit came from."""
    vars(circuit).update(_table=table, _native=native)
    return circuit


def parameters_of(circuit: LayeredCircuit) -> list[Parameter]:
    """The unbound ones, in the order in which Qiskit binds a list of values."""
    angles = chain([circuit.global_phase], *circuit.operations.symbols.values())
    ordered = QuantumCircuit(1)
    for parameter in {p for angle in angles for p in getattr(angle, "parameters", ())}:
        ordered.rz(parameter, 0)
    return list(ordered.parameters)


def input_numbers(circuit: LayeredCircuit) -> tuple[tuple[int, ...], int]:
    """The number that each of its qubits has in the input, and how many the input has."""
    kept = circuit.kept_qubits or tuple(range(circuit.qubits))
    return kept, max(kept[-1] + 1, 0 if circuit.source is None else circuit.source.num_qubits)
