from collections import Counter

import numpy as np
from hypothesis import given
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from partitioner import lower, to_qiskit
from partitioner.circuit.operations import BARRIER, PHASE, Operations
from partitioner.lowering.lower import wide_view
from partitioner.lowering.walk import Walk
from tests.samples import seeds
from tests.wide import wide_circuit


def random_table(rng):
    circuit = lower(wide_circuit(rng, dynamic=True, unbound=True))
    return (wide_view(circuit) or circuit).operations


def as_lists(ops):
    """Row by row, without the table's own offsets."""
    qubits = iter(ops.qubit.tolist())
    return [
        (kind, [next(qubits) for _ in range(width)], str(ops.angles[row]), ops.symbols.get(row))
        for row, (kind, width) in enumerate(zip(ops.kind, ops.width, strict=True))
    ]


@given(seeds)
def test_rows_keep_their_operands_when_they_are_taken_and_joined(seed):
    ops = random_table(rng := np.random.default_rng(seed))
    rows, order = as_lists(ops), rng.permutation(len(ops))[: rng.integers(len(ops) + 1)]
    assert as_lists(ops.take(order)) == [rows[row] for row in order]
    assert as_lists(Operations.joined([ops, ops.take(order)])) == rows + [rows[r] for r in order]


@given(seeds)
def test_a_row_can_be_given_any_number_of_qubits(seed):
    ops = random_table(rng := np.random.default_rng(seed))
    changed = {
        row: rng.permutation(9)[: rng.integers(6)].tolist()
        for row in rng.permutation(len(ops))[:4].tolist()
    }
    wanted = [changed.get(row, qubits) for row, (_, qubits, *_) in enumerate(as_lists(ops))]
    assert [qubits for _, qubits, *_ in as_lists(ops.with_qubits(changed))] == wanted


@given(seeds)
def test_the_released_fields_show_what_they_always_did(seed):
    ops = random_table(np.random.default_rng(seed))
    for row, (kind, qubits, *_) in enumerate(as_lists(ops)):
        shown = [] if kind == BARRIER or len(qubits) > 2 else qubits
        assert ops.qubits[row].tolist() == [*shown, -1, -1][:2]
        assert ops.barriers.get(row) == (tuple(qubits) if kind == BARRIER else None)


@given(seeds)
def test_both_views_equal_the_input(seed):
    source = wide_circuit(np.random.default_rng(seed), 5)
    decomposed = lower(source)
    assert not len(decomposed.wide.rows)
    for view in filter(None, [decomposed, wide_view(decomposed)]):
        assert Operator(to_qiskit(view)) == Operator(source)


def test_a_cp_gate_is_the_narrow_case_and_one_walk_gives_both_views(monkeypatch):
    source = QuantumCircuit(4)
    source.cp(0.3, 3, 0)
    source.mcp(0.7, [0, 1, 2], 3)
    walked, block = Counter(), Walk.block

    def counted(self, circuit, *more):
        walked[circuit.name] += 1
        block(self, circuit, *more)

    monkeypatch.setattr(Walk, "block", counted)
    whole = wide_view(lower(source))
    assert walked[source.name] == 1
    assert [row[:2] for row in as_lists(whole.operations)] == [
        (PHASE, [3, 0]),
        (PHASE, [0, 1, 2, 3]),
    ]
    assert whole.operands.qubit.tolist() == [3, 0, 0, 1, 2, 3]
    assert (whole.gates.tolist(), whole.wide.rows.tolist()) == ([0], [1])
