from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import Barrier, CircuitInstruction, Qubit
from qiskit.circuit.library import MCPhaseGate

from benchmarks.checking import compiler
from ebitlab import families
from partitioner import DistributedCircuit, Network, partition
from partitioner.checking.check import check
from partitioner.checking.copies import most_gates_per_copy
from partitioner.distributed.opening import Opener
from partitioner.extraction.distributed import extract
from partitioner.routing import virtual
from tests.linked_chips import routed_at_random
from tests.samples import random_circuit
from tests.timed import random_result
from tests.wide import one_gate, spread_evenly, wide_circuit

pytestmark = pytest.mark.filterwarnings("ignore:.*barrier")

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\ngate epr x0, x1 { h x0; cx x0, x1; }\n'
# Qubit 0 is on QPU 0, 1 and 2 are on QPU 1, and 3 is on QPU 2.
NAMES = {"a": "qpu0[0]", "b": "qpu1[0]", "c": "qpu1[1]", "d": "qpu2[0]", "half": "qpu0[1]"}
NAMES |= {"copy": "qpu1[2]", "spare": "qpu1[3]", "far": "qpu2[1]"}


def start(source, half, copy):
    return (
        f"epr {half}, {copy}; cx {source}, {half}; m = measure {half}; if (m) x {copy}; "
        f"reset {half};"
    )


def end(holder, keeper):
    return f"h {holder}; m = measure {holder}; if (m) z {keeper}; reset {holder};"


def checked(original, distributed, a_ends_on="a"):
    def named(text):
        words = text.replace(",", " ,").replace(";", " ;").split()
        return " ".join(NAMES.get(word, word) for word in words)

    ends = enumerate(zip("abcd", [a_ends_on, *"bcd"], strict=True))
    layout = "".join(
        f"// Input qubit {i} starts on {NAMES[x]} and ends on {NAMES[y]}.\n" for i, (x, y) in ends
    )
    registers = "qubit[2] qpu0; qubit[4] qpu1; qubit[2] qpu2; bit m;\n"
    found = check(
        f"{HEAD}qubit a; qubit b; qubit c; qubit d;\n{original}",
        DistributedCircuit.from_file(HEAD + layout + registers + named(distributed)),
    )
    assert found.passed, found.reason
    return found.most_gates_per_copy


OPEN, CLOSE = start("a", "half", "copy"), end("copy", "a")
SWAPPING = (
    "epr half, copy; epr spare, far; cx copy, spare; h copy; m = measure spare; if (m) x far; "
    "m = measure copy; if (m) z far; cx a, half; m = measure half; if (m) x far;"
)


@pytest.mark.parametrize(
    ("original", "distributed", "a_ends_on", "most"),
    [
        ("cz b, c;", "cz b, c;", "a", 0),
        (
            "cx a, b; t a; cp(1) a, c; x a; ccx a, b, c;",
            f"{OPEN} cx copy, b; t copy; cp(1) copy, c; x a; x copy; ccx copy, b, c; {CLOSE}",
            "a",
            3,
        ),
        ("cz a, b; cz a, c;", f"{OPEN} cz copy, b; {CLOSE} {OPEN} cz copy, c; {CLOSE}", "a", 1),
        (
            "cz a, b; cz a, c; cz b, c;",
            f"{OPEN} cz copy, b; swap copy, c; cz c, copy; cz b, copy; swap copy, c; {CLOSE}",
            "a",
            2,
        ),
        ("cx b, a; cx c, a;", f"{OPEN} {end('a', 'copy')} cx b, copy; cx c, copy;", "copy", 0),
        ("cz a, b; cx c, a;", f"{OPEN} cz copy, b; {end('a', 'copy')} cx c, copy;", "copy", 1),
        (  # passing a copy on is not a gate that it serves
            "cz a, b; cz a, d;",
            f"{OPEN} cz copy, b; {start('copy', 'spare', 'far')} {CLOSE} cz far, d; "
            + end("far", "a"),
            "a",
            1,
        ),
        (  # with the original gone, both are copies until one is left
            "cz a, b; cz a, c; cx b, a;",
            f"{OPEN} {start('copy', 'spare', 'far')} {end('a', 'copy')} cz copy, b; cz copy, c; "
            f"{end('far', 'copy')} cx b, copy;",
            "copy",
            2,
        ),
        ("cx d, a;", f"{SWAPPING} {end('a', 'far')} cx d, far;", "far", 0),
        ("cx a, d; cx a, d;", f"{SWAPPING} cx far, d; cx far, d; {end('far', 'a')}", "a", 2),
        (  # SWAPs that are written as CX gates
            "cz a, b;",
            f"{OPEN} cx copy, c; cx c, copy; cx copy, c; cz c, b; cx copy, c; cx c, copy; "
            f"cx copy, c; {CLOSE}",
            "a",
            None,
        ),
        (  # a second copy, made locally
            "cz a, b; cz a, c; cp(1) a, b;",
            f"{OPEN} cx copy, spare; cz spare, b; cz spare, c; cp(1) spare, b; cx copy, spare; "
            + CLOSE,
            "a",
            None,
        ),
        (  # a copy in the X basis
            "cx b, a;",
            "epr half, copy; cx half, a; h half; m = measure half; if (m) z copy; cx b, copy; "
            "m = measure copy; if (m) x a;",
            "a",
            None,
        ),
    ],
)
def test_counts_worked_out_by_hand(original, distributed, a_ends_on, most):
    assert checked(original, distributed, a_ends_on) == most


def slow_count(circuit):
    """Of our own circuits, in which only the end of a holder has an `h`. A state is an object."""
    state = {qubit: SimpleNamespace(value=object(), served=None) for qubit in circuit.qubits}
    ours = {bit for register in circuit.cregs if register.name == "link_bits" for bit in register}
    most = 0
    for instruction in circuit.data:
        name, on = instruction.name, instruction.qubits
        last = state[on[-1]]
        if name == "swap":
            state[on[0]], state[on[1]] = last, state[on[0]]
        elif name == "epr":
            state[on[1]] = copy = SimpleNamespace(value=None, served=0, is_function=False)
            state[on[0]] = SimpleNamespace(value=None, served=None, copy=copy, sources=[])
        elif name == "measure" and instruction.clbits[0] in ours:
            state[on[0]] = SimpleNamespace(value=object(), served=None)
            if hasattr(last, "copy"):
                last.copy.is_function = len(last.sources) > 1 or is_function(last.sources[0])
                last.copy.value = last.sources[0].value if len(last.sources) == 1 else object()
                last = last.copy
            waiting = [s for s in state.values() if getattr(s, "sources", [0])[:1] == [last]]
            left = [s for s in state.values() if s.value is last.value]
            if len(left) == 1 and not waiting and not is_function(left[0]):
                left[0].served = None
        elif hasattr(last, "copy") and name != "barrier":
            last.sources += [state[qubit] for qubit in on[:-1]]
        elif len(on) > 1 and name != "barrier" and ours.isdisjoint(instruction.clbits):
            for copy in (state[qubit] for qubit in on if state[qubit].served is not None):
                copy.served += 1
                most = max(most, copy.served)
    return most


def is_function(state):
    return getattr(state, "is_function", False)


def count_of(distributed):
    circuit = distributed.circuit
    bound = circuit.assign_parameters(np.sqrt(2 + np.arange(circuit.num_parameters)))
    return most_gates_per_copy(bound, distributed.qpu_of, distributed.initial_layout)


@pytest.mark.parametrize("seed", [*range(20), 576])
def test_our_circuits_have_the_slow_count(seed):
    distributed = random_result(seed).distributed
    assert count_of(distributed) == slow_count(distributed.circuit)


@pytest.mark.parametrize("seed", range(6))
def test_routed_circuits_have_the_slow_count(seed):
    rng = np.random.default_rng(seed)
    distributed = routed_at_random(rng, random_circuit(rng, dynamic=seed % 2)).distributed
    assert count_of(distributed) == slow_count(distributed.circuit)


def with_plain_senders(result, monkeypatch):
    """The routed circuit, less the gates between the controls of each X onto a half of a pair."""
    decomposed = virtual._decomposed

    def plain(kind, qubits, *angles):
        pieces, phase = decomposed(kind, qubits, *angles)
        idle = CircuitInstruction(Barrier(2), (Qubit(), Qubit()))
        is_kept = lambda on: kind is MCPhaseGate or len(on) == 1 or on[1] == qubits - 1  # noqa: E731
        return [(piece if is_kept(on) else idle, on) for piece, on in pieces], phase

    with monkeypatch.context() as patch:
        patch.setattr(virtual, "_decomposed", plain)
        return extract(result.distributed._layout, True, result.distributed._order)


@pytest.mark.parametrize("seed", [1, 2, 3, 4])
def test_routed_wide_gates_count_as_their_parts(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    result = routed_at_random(rng, wide_circuit(rng, dynamic=seed % 2))
    assert count_of(result.distributed) == slow_count(with_plain_senders(result, monkeypatch))


def textbook_case(seed, monkeypatch):
    """With the count that its compiler's own books give."""
    served, most, ask = Counter(), [0], compiler._Compiler.copy
    add, disentangle = compiler._Compiler.add, compiler._Compiler.disentangle

    def adding(self, op, qubits, clbits):
        self.current = op, qubits, clbits
        add(self, op, qubits, clbits)

    def asking(self, qubit, qpu):
        op, qubits, clbits = self.current
        if qpu != self.home(qubit):
            alone = QuantumCircuit(len(qubits))
            alone.add_bits(self.frame.circuit.clbits)
            alone.add_register(*self.frame.circuit.cregs)
            alone.append(op, alone.qubits, clbits)
            steps, place = Opener(alone).opened(alone.data[0]), qubits.index(qubit)
            served[qubit, qpu] += sum(len(s.qubits) > 1 and place in s.qubits for s in steps)
            most.append(served[qubit, qpu])
        return ask(self, qubit, qpu)

    def ending(self, qubit):
        for qpu in range(self.qpus):
            served[qubit, qpu] = 0
        disentangle(self, qubit)

    with monkeypatch.context() as patch:
        for name, method in (("add", adding), ("copy", asking), ("disentangle", ending)):
            patch.setattr(compiler._Compiler, name, method)
        words, case = compiler.random_case(seed)
    return words, case, max(most)


@pytest.mark.parametrize("seed", range(25))
def test_textbook_protocols_have_their_compilers_count(seed, monkeypatch):
    words, case, most = textbook_case(seed, monkeypatch)
    assert count_of(case.distributed) in ((most, None) if "coherent" in words else (most,))


def test_check_and_verify_give_the_count_and_a_wrong_circuit_has_none():
    result = partition(circuit := families.qft(8), 2, "mlfm_r")
    most = slow_count(result.to_circuit())
    assert most > 1
    assert check(circuit, result.distributed).most_gates_per_copy == most
    assert result.verify().check.most_gates_per_copy == most
    assert check(families.qft(8).inverse(), result.distributed).most_gates_per_copy is None


def test_a_function_copy_serves_one_gate_where_only_replay_proves_it():
    found = spread_evenly(one_gate(6, QuantumCircuit.mcx), Network([2] * 3, "line")).verify().check
    assert (found.checked_by, found.most_gates_per_copy) == ("replay", 1)
