import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator

from baselines import MemqDqc
from baselines.memq.child import program, read, topology
from baselines.peer.problem import problem_for
from baselines.peer.process import ChildError
from partitioner import Network, check

NETWORK = Network([1, 2], comm_qubits=2)
WRITTEN = """OPENQASM 3.0;
include "builder/distgates.inc";
qubit[1] q0;
qubit[2] q1;
bit[3] c;
catent q0[0], q1[0], c0[1], c1[2];
rcp(0.5) q0[0], q1[0], c0[1], c1[2];
rz(-1e-03) q0[0];
rcx q0[0], q1[1], c0[1], c1[2];
catdisent q0[0], q1[0], c0[1], c1[2];
c[1] = measure q1[0];
rswap q0[0], q1[0], c0[1], c1[2], c0[2], c1[3];
U(0.1, 0.2, 0.3) q1[0];
cp(0.25) q1[0], q1[1];
c[0] = measure q1[0];
c[2] = measure q1[1];
"""


def original():
    circuit = QuantumCircuit(3)
    circuit.cp(0.5, 0, 1)
    circuit.rz(-1e-3, 0)
    circuit.cx(0, 2)
    circuit.u(0.1, 0.2, 0.3, 0)
    circuit.cp(0.25, 0, 2)
    return circuit


def test_a_group_costs_one_pair_and_a_remote_swap_two(stand_in):
    compiled = MemqDqc(python=stand_in(**read(WRITTEN))).compile(original(), NETWORK, 0)
    found = check(original(), compiled, NETWORK)
    assert (found.verdict, found.ebits) == ("proved", 3)
    assert [compiled.qpu_of[qubit] for qubit in compiled.final_layout] == [1, 0, 1]


def test_a_group_across_a_gate_that_breaks_it_is_wrong(stand_in):
    circuit = original()
    circuit.data[1] = circuit.data[1].replace(operation=circuit.data[3].operation)
    written = WRITTEN.replace("rz(-1e-03)", "U(0.1, 0.2, 0.3)")
    compiled = MemqDqc(python=stand_in(**read(written))).compile(circuit, NETWORK, 0)
    assert check(circuit, compiled, NETWORK).verdict == "wrong"


def test_a_remote_gate_without_its_copy_gets_no_pair_from_us(stand_in):
    written = WRITTEN.replace("catent q0[0], q1[0], c0[1], c1[2];", "")
    with pytest.raises(ChildError, match="rcp has no copy"):
        MemqDqc(python=stand_in(**read(written))).compile(original(), NETWORK, 0)


def test_an_unknown_statement_is_not_passed_over():
    with pytest.raises(ValueError, match="not one that we know"):
        read(WRITTEN + "}")


def test_its_input_is_the_circuit_with_diagonal_gates_by_name():
    given = qasm3.loads(program({"qubits": 3, "gates": problem_for("", original()).gates}))
    assert (given.count_ops()["rz"], given.count_ops()["measure"]) == (1, 3)
    assert Operator(given.remove_final_measurements(inplace=False)).equiv(original())


def test_its_network_has_our_capacities_and_two_channels_on_each_link():
    file = topology({"capacities": [2, 1, 3], "links": [[0, 1], [1, 2]], "channels": 2})
    sizes = [[*map(len, qpu["qubits"].values())] for qpu in file["processors"].values()]
    assert sizes == [[2, 2], [1, 4], [3, 2]]
    qubits = file["qubits"]
    for kind in ("localConnections", "remoteConnections"):
        assert all(name in qubits[other][kind] for name in qubits for other in qubits[name][kind])
    far_ends = [qubits[f"c_1_{i}"]["remoteConnections"] for i in range(4)]
    assert far_ends == [["c_0_0"], ["c_0_1"], ["c_2_0"], ["c_2_1"]]
