import numpy as np
import pytest
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.quantum_info import Operator

from partitioner import InputError, lower, partition
from partitioner.circuit.operations import MEASURE, RESET, U
from tests import slow

pytket = pytest.importorskip("pytket")
from pytket.circuit import CircBox, Circuit, OpType, fresh_symbol  # noqa: E402
from pytket.passes import RemoveRedundancies  # noqa: E402

from partitioner.reading.pytket_gates import QISKIT_NAME  # noqa: E402


def assert_same_unitary(circuit):
    ours = Operator(slow.unitary(lower(circuit))).reverse_qargs().data
    assert np.abs(ours - circuit.get_unitary()).max() < 1e-9


@pytest.mark.parametrize("name", sorted(QISKIT_NAME.keys() - {"Reset"}))
def test_every_gate_with_a_twin_in_qiskit(name):
    twin = get_standard_gate_name_mapping()[QISKIT_NAME[name]]
    angles = [0.3, 1.1, -0.7][: len(twin.params)]
    assert_same_unitary(
        Circuit(3).add_gate(getattr(OpType, name), angles, [2, 0, 1][: twin.num_qubits])
    )


def test_boxes_exotic_gates_and_implicit_swaps():
    circuit = Circuit(4).TK1(0.1, 0.2, 0.3, 0).ISWAP(0.4, 1, 3).SWAP(0, 2).add_phase(0.25)
    circuit.add_circbox(CircBox(Circuit(2).H(0).CX(0, 1)), [3, 0])
    circuit.add_gate(OpType.CnX, [0, 1, 2, 3])
    RemoveRedundancies().apply(circuit)
    circuit.replace_SWAPs()
    before = circuit.copy()
    assert_same_unitary(circuit)
    assert circuit == before


def test_measurements_conditions_and_symbols_survive():
    angle = fresh_symbol("angle")
    circuit = Circuit(2, 2).Measure(0, 1).Reset(0)
    circuit.Ry(2 * angle + 0.5, 1, condition_bits=[0, 1], condition_value=2)
    ops = lower(circuit).operations
    assert sorted(ops.kind) == [U, MEASURE, RESET]
    assert ops.conditions[-1] == (((0,), 0, True), ((1,), 1, True))
    ((theta, _, _),) = ops.symbols.values()
    assert float(theta.assign(*theta.parameters, 1)) == pytest.approx(2.5 * np.pi)
    result = partition(circuit, 2)
    assert result.verify().simulated
    assert result.to_circuit().cregs[0].name == "c"


def test_other_operations_are_refused_by_name():
    with pytest.raises(InputError, match="ClassicalTransform"):
        lower(Circuit(1, 1).add_c_transform([1, 0], [0]))
