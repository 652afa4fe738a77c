"""On chips, a circuit is held to the couplers and the ports, and to nothing else."""

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Gate, Parameter
from qiskit.circuit.library import CXGate, MCXGate, PermutationGate, UnitaryGate, XGate
from qiskit.transpiler import CouplingMap

from partitioner import DistributedCircuit, Network, check

LINE = Network.from_chips(["line 4"])
LINKS = [((0, 1), (2, 0)), ((0, 1), (0, 2)), ((2, 1), (1, 0))]
THREE = Network.from_chips(["line 3"] * 3, [{"between": b, "ports": p} for b, p in LINKS])


def on_one_chip(circuit, network=LINE, original=None):
    """The circuit as its own distributed circuit."""
    qubits = range(circuit.num_qubits)
    layouts = {"initial_layout": qubits, "final_layout": qubits}
    distributed = DistributedCircuit(circuit, qpu_of=[0] * len(qubits), **layouts)
    return check(original or circuit, distributed, network)


def cx(a, b):
    circuit = QuantumCircuit(4, 1)
    circuit.cx(a, b)
    return circuit


def spelled(how, a, b):
    circuit, inner = QuantumCircuit(4, 1), QuantumCircuit(4)
    inner.cx(a, b)
    if how == "plain":
        circuit.cx(a, b)
    elif how == "swap":
        circuit.swap(a, b)
    elif how == "cancelling":
        circuit.cz(a, b), circuit.cz(a, b)
    elif how == "definition":
        circuit.append(inner.to_gate(), range(4))
    elif how == "nested, on other qubits":
        outer = QuantumCircuit(4)
        outer.append(inner.to_gate(), [1, 2, 3, 0])
        circuit.append(outer.to_gate(), [3, 0, 1, 2])
    elif how.startswith("named"):
        gate = Gate(how.split()[1], 4, [])
        gate.definition = inner
        circuit.append(gate, range(4))
    elif how == "matrix":
        circuit.append(UnitaryGate(CXGate().to_matrix()), [a, b])
    elif how == "modifier":
        circuit.append(XGate().control(1, annotated=True), [a, b])
    elif how == "open control":
        circuit.cx(a, b, ctrl_state=0)
    elif how == "permutation":
        circuit.append(PermutationGate([1, 0]), [a, b])
    elif how == "else":
        circuit.measure(3, 0)
        circuit.if_else((0, 1), QuantumCircuit(4, 1), cx(a, b), range(4), [0])
    elif how == "switch":
        circuit.measure(3, 0)
        circuit.switch(circuit.clbits[0], [(1, cx(a, b))], range(4), [0])
    elif how == "loop":
        with circuit.for_loop(range(3)) as counter:
            circuit.rzz(counter, a, b)
    elif how == "box":
        with circuit.box():
            circuit.cx(a, b)
    else:
        circuit.cp(Parameter("angle"), a, b)
    return circuit


@pytest.mark.parametrize(
    "how",
    [
        *("plain", "swap", "cancelling", "definition", "nested, on other qubits", "matrix"),
        *("named barrier", "named id", "named measure", "modifier", "open control"),
        *("permutation", "else", "switch", "loop", "box", "unbound"),
    ],
)
def test_a_gate_needs_a_coupler_however_it_is_written(how):
    assert on_one_chip(spelled(how, 0, 1)).verdict == "proved"
    assert on_one_chip(spelled(how, 2, 1)).verdict == "proved"
    assert on_one_chip(spelled(how, 0, 2), network=None).verdict == "proved"
    found = on_one_chip(spelled(how, 0, 2))
    assert (found.verdict, found.checked_by) == ("wrong", "rules")
    assert "no coupler" in found.reason


@pytest.mark.parametrize("controls", [2, 3])
def test_a_wide_gate_needs_every_two_of_its_qubits_coupled(controls):
    circuit = QuantumCircuit(4)
    circuit.append(MCXGate(controls), range(controls + 1))
    assert on_one_chip(circuit, Network.from_chips([4])).verdict == "proved"
    assert on_one_chip(circuit).verdict == "wrong"


def test_a_wide_gate_that_is_spelled_on_couplers_passes():
    original, circuit = QuantumCircuit(4), QuantumCircuit(4)
    original.rccx(0, 2, 1), original.mcp(0.3, [0, 1, 2], 3)
    circuit.rccx(0, 2, 1)
    assert on_one_chip(circuit).verdict == "proved"

    routed = transpile(
        original,
        coupling_map=CouplingMap.from_line(4),
        basis_gates=["u", "cx", "swap"],
        initial_layout=range(4),
        optimization_level=0,
        seed_transpiler=0,
        qubits_initially_zero=False,
    )
    whole = QuantumCircuit(4)
    whole.append(routed.to_gate(), range(4))
    layouts = {"initial_layout": range(4), "final_layout": routed.layout.final_index_layout()}
    assert check(original, DistributedCircuit(whole, qpu_of=[0] * 4, **layouts), LINE).passed


def test_barriers_and_loops_that_never_run_are_free():
    circuit = cx(0, 1)
    circuit.barrier(0, 3)
    circuit.for_loop((), None, cx(0, 3), range(4), [0])
    assert on_one_chip(circuit, original=cx(0, 1)).verdict == "proved"


@pytest.mark.parametrize(("target", "verdict"), [(1, "undecided"), (2, "wrong")])
def test_what_cannot_be_compared_is_still_held_to_the_couplers(target, verdict):
    looping, opaque = QuantumCircuit(4, 1), QuantumCircuit(4, 1)
    body = cx(0, target)
    body.break_loop()
    looping.while_loop((0, 1), body, range(4), [0])
    opaque.append(Gate("secret", 2, []), [0, target])
    for circuit in (looping, opaque):
        assert on_one_chip(circuit, original=cx(0, 1)).verdict == verdict


def test_only_the_qubits_that_are_used_must_exist():
    def judged(circuit, start=0, end=0, qpu_of=(0, 0, 0, 0, 0, 1)):
        layouts = {"initial_layout": [start], "final_layout": [end]}
        return check(QuantumCircuit(1), DistributedCircuit(circuit, qpu_of=qpu_of, **layouts), LINE)

    circuit = QuantumCircuit(QuantumRegister(5, "qpu0"), QuantumRegister(1, "qpu1"))
    circuit.barrier()
    assert judged(circuit).verdict == "proved"
    beyond = "qpu0[4], and the chip of QPU 0 has 4 qubits."
    assert judged(circuit, 4, 4).reason == f"Input qubit 0 starts on {beyond}"
    assert judged(circuit, 0, 4).reason == f"Input qubit 0 ends on {beyond}"
    assert judged(circuit, 5, 5).reason.endswith("qpu1[0], and the network has 1 QPUs.")
    circuit.reset(4)
    assert judged(circuit).reason == f"At instruction 1, `reset` acts on {beyond}"


def pair_on(a, b, registers=("qpu0", "qpu1", "qpu2")):
    circuit = QuantumCircuit(*(QuantumRegister(3, name) for name in registers))
    circuit.append(Gate("epr", 2, []), [a, b])
    idle = min({0, 1, 2} - {a, b})
    distributed = DistributedCircuit(circuit, initial_layout=[idle], final_layout=[idle])
    return check(QuantumCircuit(1), distributed, THREE)


def test_a_pair_is_on_the_ports_of_one_link_or_on_a_coupler():
    passed = {(a, b) for a in range(9) for b in range(9) if a != b and pair_on(a, b).passed}
    allowed = {(2, 3), (0, 5), (3, 7), *((q, q + 1) for q in range(8) if q % 3 < 2)}
    assert passed == allowed | {(b, a) for a, b in allowed}
    assert pair_on(2, 5).reason == (
        "At instruction 0, `epr` joins qpu0[2] and qpu1[2], which are not the ports of one link: "
        "those are qpu0[0] and qpu1[2], or qpu0[2] and qpu1[0]."
    )
    assert pair_on(2, 7).reason.endswith("qpu0[2] and qpu2[1], but QPUs 0 and 2 have no link.")
    assert pair_on(2, 6, ("qpu0", "qpu2", "qpu1")).passed


def test_the_registers_of_a_qpu_are_numbered_on_from_each_other():
    circuit = QuantumCircuit(QuantumRegister(2, "qpu0_data"), QuantumRegister(2, "qpu0_comm"))
    circuit.add_register(ClassicalRegister(1, "c"))
    circuit.cx(1, 2)
    assert on_one_chip(circuit).verdict == "proved"
    circuit.cx(1, 3)
    assert on_one_chip(circuit).reason == (
        "At instruction 1, `cx` acts on qpu0_data[1] (qubit 1 of QPU 0) and qpu0_comm[1] "
        "(qubit 3 of QPU 0), which have no coupler."
    )


TELEGATE = """OPENQASM 3.0;
// Input qubit 0 starts on qpu0[1].
// Input qubit 1 starts on qpu1[{target}].
include "stdgates.inc";
gate epr a, b {{ h a; cx a, b; }}
qubit[3] qpu0; qubit[3] qpu1; bit[2] m;
epr qpu0[2], qpu1[0];
cx qpu0[1], qpu0[2];
m[0] = measure qpu0[2];
if (m[0]) x qpu1[0];
cx qpu1[0], qpu1[{target}];
h qpu1[0];
m[1] = measure qpu1[0];
if (m[1]) z qpu0[1];
"""


def test_a_file_is_judged_with_its_line():
    original = QuantumCircuit(2)
    original.cx(0, 1)
    assert check(original, TELEGATE.format(target=1), THREE).verdict == "proved"
    assert check(original, TELEGATE.format(target=2), THREE).reason == (
        "At line 11, `cx` acts on qpu1[0] and qpu1[2], which have no coupler."
    )
    assert check(original, TELEGATE.format(target=1).replace("z qpu", "x qpu"), THREE).verdict == (
        "wrong"
    )


def test_every_qubit_of_a_chip_may_hold_data():
    assert THREE.capacities[0] == 1
    circuit = QuantumCircuit(3)
    circuit.cx(0, 1), circuit.cx(1, 2)
    assert on_one_chip(circuit, THREE).verdict == "proved"
