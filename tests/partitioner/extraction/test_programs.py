"""The programs are parsed by the reference parser, and run against each other."""

import json
from collections import Counter
from copy import deepcopy
from functools import cache

import numpy as np
import openqasm3
import pytest
from hypothesis import HealthCheck, assume, given, settings
from openqasm3 import ast
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Clbit, Parameter
from qiskit.circuit.library import CXGate, HGate, PhaseGate, UGate, XGate, ZGate
from qiskit.quantum_info import Operator, Statevector, random_statevector

from ebitlab import families
from partitioner import lower, partition
from partitioner.verification.state import State
from tests.samples import seeds
from tests.timed import SLOW_PAIRS, random_result

GATES = {"U": UGate, "p": PhaseGate, "x": XGate, "z": ZGate, "h": HGate}
CONTROLLED = {"cx": (1, "x"), "ccx": (2, "x"), "cp": (1, "p")}
parsed = cache(openqasm3.parse)
PAIR = Operator(CXGate()).data @ np.kron(np.eye(2), Operator(HGate()).data)


class DeadlockError(Exception):
    pass


def name_of(node):
    if isinstance(node, ast.Identifier):
        return node.name
    if isinstance(node, ast.IndexExpression):
        return f"{node.collection.name}[{node.index[0].value}]"
    return f"{node.name.name}[{node.indices[0][0].value}]"


class Qpu:
    """It has its own qubits and bits, and reaches others only through the `Lab`."""

    def __init__(self, number, text, lab):
        self.number, self.lab = number, lab
        self.qubits, self.bits, self.sizes, self.left = set(), {}, {}, []
        for statement in parsed(text).statements:
            if isinstance(statement, ast.QubitDeclaration):
                self.qubits |= {f"{statement.qubit.name}[{i}]" for i in range(statement.size.value)}
            elif isinstance(statement, ast.ClassicalDeclaration):
                name, size = statement.identifier.name, statement.type.size
                self.sizes[name] = [f"{name}[{i}]" for i in range(size.value)] if size else [name]
                self.bits |= dict.fromkeys(self.sizes[name], statement.init_expression.value)
            elif not isinstance(
                statement, ast.Include | ast.SubroutineDefinition | ast.ExternDeclaration
            ):
                self.left.append(statement)

    def waits_for(self):
        """The pair or the message that its next statement needs, if any."""
        statement = self.left[0]
        call = statement.expression if isinstance(statement, ast.ExpressionStatement) else None
        if call and call.name.name.startswith("epr_half"):
            return "pair", *map(self.value, call.arguments[:2])
        if isinstance(statement, ast.ClassicalAssignment):
            assert statement.rvalue.name.name.startswith("receive")
            return "message", *map(self.value, statement.rvalue.arguments)
        return None, None, None

    def half(self):
        """The qubit of the `epr_half` that is next, as the control system is told it."""
        *_, index, qubit = self.left.pop(0).expression.arguments
        assert self.on(qubit) == [f"qpu{self.number}_comm[{index.value}]"]
        return name_of(qubit)

    def value(self, node):
        if isinstance(node, ast.IntegerLiteral | ast.FloatLiteral):
            return node.value
        if isinstance(node, ast.UnaryExpression):
            inner = self.value(node.expression)
            return -inner if node.op.name == "-" else not inner
        if isinstance(node, ast.BinaryExpression):
            assert node.op.name == "=="
            return self.value(node.lhs) == self.value(node.rhs)
        bits = self.sizes.get(name_of(node), [name_of(node)])
        return sum(self.bits[bit] << place for place, bit in enumerate(bits))

    def on(self, *nodes):
        names = list(map(name_of, nodes))
        assert self.qubits.issuperset(names)
        return names

    def run(self, statement):
        state = self.lab.state
        match statement:
            case ast.BranchingStatement(condition=test, if_block=yes, else_block=no):
                for inner in yes if self.value(test) else no:
                    self.run(inner)
            case ast.QuantumMeasurementStatement(measure=measure, target=target):
                (qubit,), bit = self.on(measure.qubit), name_of(target)
                self.bits[bit] = self.lab.measure(qubit, bit)
            case ast.QuantumReset(qubits=qubit):
                state.reset(*self.on(qubit))
            case ast.ExpressionStatement(expression=call):
                assert call.name.name.startswith("send")
                peer, number, value = map(self.value, call.arguments)
                self.lab.post[self.number, peer, number] = value
            case ast.ClassicalAssignment(lvalue=target, rvalue=call):
                peer, number = map(self.value, call.arguments)
                self.bits[name_of(target)] = self.lab.post.pop((peer, self.number, number))
            case ast.QuantumGate(name=name, qubits=qubits) if name.name == "swap":
                state.swap(*self.on(*qubits))
            case ast.QuantumGate(name=name, arguments=angles, qubits=qubits):
                _, base = CONTROLLED.get(name.name, (0, name.name))
                gate = Operator(GATES[base](*map(self.value, angles))).data
                matrix, ones = np.eye(2 ** len(qubits), dtype=complex), 2 ** (len(qubits) - 1) - 1
                matrix[np.ix_([ones, -1], [ones, -1])] = gate
                state.apply(matrix, self.on(*qubits))
            case _:
                assert isinstance(statement, ast.QuantumBarrier | ast.QuantumPhase)


class Lab:
    def __init__(self, files, vector, rng):
        self.summary, self.rng = json.loads(files["timeline.json"]), rng
        self.state = State(vector.copy(), self.summary["initial_layout"][::-1])
        self.qpus = [Qpu(n, files[f"qpu{n}.qasm"], self) for n in range(len(files) - 1)]
        for qubit in sorted({q for qpu in self.qpus for q in qpu.qubits} - set(self.state.live)):
            self.state.value[qubit] = int(rng.integers(2))  # as it was left by the last job
        self.post, self.pairs = {}, 0
        self.outcomes, self.likelihood = {bit: [] for bit in self.summary["results"]}, 1.0

    def measure(self, qubit, bit):
        one = self.state.probability_of_one(qubit)
        outcome = int(self.rng.random() < one)
        if bit in self.outcomes:
            self.outcomes[bit].append(outcome)
            self.likelihood *= one if outcome else 1 - one
        self.state.project(qubit, outcome)
        return outcome

    def can_run(self, qpu):
        kind, peer, number = qpu.waits_for()
        if kind == "pair":
            other = self.qpus[peer]
            return bool(other.left) and other.waits_for() == (kind, qpu.number, number)
        return kind is None or (peer, qpu.number, number) in self.post

    def run(self):
        speeds = self.rng.random(len(self.qpus)) ** 4 + 1e-3
        while busy := [qpu for qpu in self.qpus if qpu.left]:
            if not (ready := [qpu for qpu in busy if self.can_run(qpu)]):
                raise DeadlockError
            qpu = max(ready, key=lambda qpu: speeds[qpu.number] * self.rng.random())
            kind, peer, _ = qpu.waits_for()
            if kind == "pair":
                self.state.apply(PAIR, [qpu.half(), self.qpus[peer].half()])
                self.pairs += 1
            else:
                qpu.run(qpu.left.pop(0))
        assert not self.post
        rows = self.state.rows(self.summary["final_layout"][::-1])
        self.density = rows @ rows.conj().T
        self.results = [self.qpus[qpu].bits[bit] for bit, qpu in self.summary["results"].items()]
        return self


def run_input(circuit, vector, outcomes):
    """The input's own gates, on a density matrix, with the given outcomes for each bit."""
    density, bits = np.outer(vector, vector.conj()), Counter()
    left = dict(zip(circuit.clbits, deepcopy(list(outcomes.values())), strict=True))

    def apply(kraus, qubits):
        whole = Operator(np.eye(len(vector)))
        matrices = [whole.compose(Operator(k), qargs=qubits).data for k in kraus]
        return sum(m @ density @ m.conj().T for m in matrices)

    def block(body, outer):
        nonlocal density
        for i in body.data:
            qubits = [outer[qubit] for qubit in i.qubits]
            if i.name == "if_else":
                tested, value = i.operation.condition
                tested = [tested] if isinstance(tested, Clbit) else tested
                if sum(bits[bit] << place for place, bit in enumerate(tested)) == value:
                    inner = i.operation.blocks[0]
                    block(inner, dict(zip(inner.qubits, qubits, strict=True)))
            elif i.name == "measure":
                bits[i.clbits[0]] = outcome = left[i.clbits[0]].pop(0)
                density = apply([np.diag([1 - outcome, outcome])], qubits)
            elif i.name == "reset":
                density = apply([[[1, 0], [0, 0]], [[0, 1], [0, 0]]], qubits)
            elif i.name != "barrier":
                density = apply([i.operation], qubits)

    block(circuit, {qubit: index for index, qubit in enumerate(circuit.qubits)})
    assert not any(left.values())
    likelihood = np.trace(density).real
    return density / likelihood, likelihood, [bits[bit] for bit in circuit.clbits]


def check(result, circuit, seed, runs=2):
    files, rng = result.to_programs(), np.random.default_rng(seed)
    vector = random_statevector(2**circuit.num_qubits, rng).data
    for _ in range(runs):
        lab = Lab(files, vector, rng).run()
        density, likelihood, bits = run_input(circuit, vector, lab.outcomes)
        assert (lab.pairs, lab.results) == (result.ebits, bits)
        assert lab.likelihood == pytest.approx(likelihood)
        assert np.abs(lab.density - density).max() < 1e-8


@settings(max_examples=25, suppress_health_check=list(HealthCheck))
@given(seeds)
def test_in_any_interleaving_the_programs_end_with_the_inputs_result(seed):
    result = random_result(seed)
    assume(sum(result.physical_qubits) <= 16 and result.ebits <= 25)  # or it takes long
    check(result, result.input_circuit.original, seed)


@pytest.mark.parametrize("minimise", ["ebits", "time", "error"])
@pytest.mark.parametrize("circuit", [families.qft(5), families.grover(4), families.uccsd(4)])
def test_the_default_methods_programs_on_a_line(circuit, minimise):
    settings = {"network": "line", "comm_qubits": 2, "hardware": SLOW_PAIRS, "minimise": minimise}
    check(partition(circuit, 3, **settings), circuit, seed=0)


def test_the_inputs_bits_travel_and_keep_names_that_we_would_use():
    send, loose = ClassicalRegister(2, "send"), Clbit()
    circuit = QuantumCircuit(QuantumRegister(3), [loose], send, ClassicalRegister(1, "output"))
    circuit.measure([0, 1, 0], [send[0], send[1], loose])
    for tested in ((send, 1), (loose, 1)):
        with circuit.if_test(tested):
            circuit.h(2)
    with circuit.if_test((send, 2)):
        circuit.measure(2, loose)
    result = partition(lower(circuit), 3, capacity=1)
    assert len(json.loads(result.to_programs()["timeline.json"])["messages"]) == 3
    check(result, circuit, seed=0, runs=12)


def test_the_lab_sees_a_deadlock_and_a_lost_correction():
    result = partition(lower(circuit := families.qft(4)), 2, "mlfm_r")
    files, rng, vector = result.to_programs(), np.random.default_rng(0), np.ones(16) / 4
    silent = {name: text.replace("\nsend(", "\n// ") for name, text in files.items()}
    with pytest.raises(DeadlockError):
        Lab(silent, vector, rng).run()
    careless = {name: text.replace("  x qpu", "  z qpu") for name, text in files.items()}
    vector = random_statevector(16, 0).data
    wanted = Statevector(vector).evolve(circuit).to_operator().data
    assert (
        max(np.abs(Lab(careless, vector, rng).run().density - wanted).max() for _ in range(5))
        > 0.01
    )


def test_unbound_parameters_are_inputs_of_every_program():
    circuit = QuantumCircuit(2)
    circuit.rxx(Parameter("receive"), 0, 1)
    for text in list(partition(circuit, 2, capacity=1).to_programs().values())[:2]:
        assert "input float[64] receive;" in text and "= receive_(" in text


def test_the_lab_sees_a_qubit_that_is_not_reset():
    circuit, rng = families.qft(4), np.random.default_rng(0)
    files = partition(lower(circuit), 2, "mlfm_r").to_programs()
    files["qpu0.qasm"] = files["qpu0.qasm"].replace("\nreset ", "\n// ", 1)
    files["qpu1.qasm"] = files["qpu1.qasm"].replace("\nreset ", "\n// ", 1)
    vector = random_statevector(16, 0).data
    wanted = Statevector(vector).evolve(circuit).to_operator().data
    assert (
        max(np.abs(Lab(files, vector, rng).run().density - wanted).max() for _ in range(8)) > 0.01
    )


@pytest.mark.parametrize("hardware", [None, SLOW_PAIRS])
def test_the_timeline_has_every_pair_and_nothing_overlaps(hardware):
    goal = "time" if hardware else "ebits"
    result = partition(lower(families.qaoa(10)), 3, hardware=hardware, minimise=goal)
    timeline = json.loads(result.to_programs()["timeline.json"])
    events, free = [*timeline["pairs"], *timeline["operations"]], Counter()
    assert (len(timeline["pairs"]), len(events)) == (result.ebits, len(result.to_circuit().data))
    for event in sorted(events, key=lambda event: (event["start"], event["end"])):
        for wire in (
            event["qubits"] + [frozenset(event["qpus"])] if "qpus" in event else event["qubits"]
        ):
            assert event["start"] >= free[wire]
            free[wire] = event["end"]
    assert (
        max(free.values())
        == timeline["duration"]
        == (result.duration_seconds or timeline["duration"])
    )
    assert timeline["unit"] == ("seconds" if hardware else "steps")
