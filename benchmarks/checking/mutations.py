"""Small changes to a distributed circuit. Only the simulator says whether one does harm.

Each takes a case and a source of randomness, and raises `IndexError` if it has nothing to change.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import combinations
from math import pi
from random import Random
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, CircuitInstruction, Gate, Measure, Qubit, Reset
from qiskit.circuit.classical import expr
from qiskit.circuit.library import MCPhaseGate, UnitaryGate

from benchmarks.checking.compiler import with_epr
from benchmarks.checking.frame import epr_gate
from benchmarks.checking.inputs import STANDARD, random_gate
from benchmarks.checking.judge import Case
from partitioner import Network

Mutation = Callable[[Case, Random], Case]
MUTATIONS: dict[str, Mutation] = {}


def _mutation(function: Mutation) -> Mutation:
    MUTATIONS[function.__name__] = function
    return function


def _anything(instruction: Any) -> bool:
    return True


def _pick(case: Case, rng: Random, test: Callable[[Any], object] = _anything) -> tuple[int, Any]:
    return rng.choice([pair for pair in enumerate(case.distributed.circuit.data) if test(pair[1])])


def _named(*names: str) -> Callable[[Any], bool]:
    return lambda instruction: instruction.name in names


def _is_gate(instruction: Any) -> bool:
    return isinstance(instruction.operation, Gate)


def _spliced(case: Case, start: int, stop: int, new: Iterable[Any]) -> Case:
    circuit = case.distributed.circuit.copy_empty_like()
    data = list(case.distributed.circuit.data)
    for instruction in (*data[:start], *new, *data[stop:]):
        circuit.append(instruction.operation, instruction.qubits, instruction.clbits)
    return case.changed(circuit)


def _inserted(case: Case, rng: Random, new: Iterable[Any]) -> Case:
    at = rng.randint(0, len(case.distributed.circuit.data))
    return _spliced(case, at, at, new)


def _beside(case: Case, qubit: Qubit) -> list[Qubit]:
    """The other qubits of its QPU."""
    qpu_of = dict(zip(case.distributed.circuit.qubits, case.distributed.qpu_of, strict=True))
    return [other for other, qpu in qpu_of.items() if qpu == qpu_of[qubit] and other != qubit]


def _apart(case: Case, rng: Random) -> tuple[Qubit, Qubit]:
    qubits = case.distributed.circuit.qubits
    first = rng.choice(qubits)
    return first, rng.choice([q for q in qubits if q not in (first, *_beside(case, first))])


def _only_if(case: Case, condition: Any, op: Any, qubits: Sequence[Qubit]) -> Any:
    circuit = case.distributed.circuit.copy_empty_like()
    with circuit.if_test(condition):
        circuit.append(op, qubits)
    return circuit.data[0]


def _defined(name: str, width: int, *gates: tuple[Any, ...]) -> Gate:
    """Each of `gates` is a gate or its name, and then its qubits."""
    gate, body = Gate(name, width, []), QuantumCircuit(width)
    for op, *qubits in gates:
        body.append(STANDARD[op] if isinstance(op, str) else op, qubits)
    gate.definition = body
    return gate


def _dropping(name: str, test: Callable[[Any], object]) -> None:
    def drop(case: Case, rng: Random) -> Case:
        at, _ = _pick(case, rng, test)
        return _spliced(case, at, at + 1, [])

    MUTATIONS[name] = drop


_dropping("drop_gate", _is_gate)
_dropping("drop_correction", _named("if_else"))
_dropping("drop_reset", _named("reset"))
_dropping("drop_measurement", _named("measure"))


@_mutation
def double(case: Case, rng: Random) -> Case:
    at, old = _pick(case, rng)
    return _spliced(case, at, at, [old])


@_mutation
def move(case: Case, rng: Random) -> Case:
    at, old = _pick(case, rng)
    to = max(0, at + rng.randint(-8, 8))
    return _spliced(_spliced(case, at, at + 1, []), to, to, [old])


@_mutation
def exchange(case: Case, rng: Random) -> Case:
    """With the next instruction that shares a qubit."""
    (at, old), data = _pick(case, rng), list(case.distributed.circuit.data)
    to = [i for i in range(at + 1, len(data)) if {*old.qubits} & {*data[i].qubits}][:1].pop()
    return _spliced(case, at, to + 1, [data[to], *data[at + 1 : to], old])


@_mutation
def reverse_operands(case: Case, rng: Random) -> Case:
    at, old = _pick(case, rng, lambda instruction: len(instruction.qubits) > 1)
    return _spliced(case, at, at + 1, [old.replace(qubits=old.qubits[::-1])])


def _retarget(case: Case, rng: Random, test: Callable[[Any], object] = _anything) -> Case:
    at, old = _pick(case, rng, test)
    qubits, i = list(old.qubits), rng.choice(range(len(old.qubits)))
    qubits[i] = rng.choice([q for q in _beside(case, qubits[i]) if q not in qubits])
    return _spliced(case, at, at + 1, [old.replace(qubits=qubits)])


MUTATIONS["retarget"] = _retarget
MUTATIONS["misaddress_correction"] = partial(_retarget, test=_named("if_else"))


def _turning(name: str, errors: Sequence[float]) -> None:
    def turn(case: Case, rng: Random) -> Case:
        at, old = _pick(case, rng, lambda i: i.params and i.is_standard_gate())
        angles = list(old.params)
        angles[rng.randrange(len(angles))] += rng.choice(errors) * rng.choice((-1, 1))
        gate = STANDARD[old.name].base_class(*angles)
        return _spliced(case, at, at + 1, [CircuitInstruction(gate, old.qubits)])

    MUTATIONS[name] = turn


_turning("angle_by_much", (0.1, 1, pi / 4, pi / 2, pi, 2 * pi))
_turning("angle_by_little", (1e-13, 1e-7, 3e-5, 1e-4, 1e-3, 1e-2))


@_mutation
def other_symbol(case: Case, rng: Random) -> Case:
    """An unbound angle becomes another expression, which may agree with it at special values."""
    at, old = _pick(case, rng, lambda i: i.is_standard_gate() and i.is_parameterized())
    angles, symbol = list(old.params), rng.choice(list(case.distributed.circuit.parameters))
    i = rng.randrange(len(angles))
    angles[i] = rng.choice(
        [symbol, 2 * angles[i], angles[i] + symbol.sin(), angles[i] + symbol / 1e3]
    )
    gate = STANDARD[old.name].base_class(*angles)
    return _spliced(case, at, at + 1, [CircuitInstruction(gate, old.qubits)])


@_mutation
def make_conditional(case: Case, rng: Random) -> Case:
    """An instruction runs only if a bit has some value, or is written once for each value."""
    at, old = _pick(case, rng, lambda i: i.name not in ("if_else", "barrier") and i.qubits)
    circuit = case.distributed.circuit.copy_empty_like()
    earlier = [bit for step in case.distributed.circuit.data[:at] for bit in step.clbits]
    with circuit.if_test((rng.choice(earlier), rng.random() < 0.5)) as otherwise:
        circuit.append(old)
    if rng.random() < 0.3:
        with otherwise:
            circuit.append(old)
    return _spliced(case, at, at + 1, circuit.data)


@_mutation
def insert(case: Case, rng: Random) -> Case:
    qubits = [rng.choice(case.distributed.circuit.qubits)]
    name = rng.choice(("x", "z", "h", "s", "t", "rz", "ry", "cx", "cz", "cp", "swap", "reset"))
    op = Reset() if name == "reset" else random_gate(rng, name, [])
    qubits += [rng.choice(_beside(case, qubits[0])) for _ in range(op.num_qubits - 1)]
    return _inserted(case, rng, [CircuitInstruction(op, qubits)])


@_mutation
def insert_measurement(case: Case, rng: Random) -> Case:
    circuit = case.distributed.circuit
    qubit, bit = rng.choice(circuit.qubits), rng.choice(circuit.clbits)
    return _inserted(case, rng, [CircuitInstruction(Measure(), [qubit], [bit])])


@_mutation
def write_wrong_bit(case: Case, rng: Random) -> Case:
    at, old = _pick(case, rng, _named("measure"))
    bit = rng.choice([bit for bit in case.distributed.circuit.clbits if bit not in old.clbits])
    return _spliced(case, at, at + 1, [old.replace(clbits=[bit])])


def _correcting(name: str, change: Callable[[Any, Any, Any, Random], tuple[Any, Any]]) -> None:
    """`change` takes the condition, the gate and some bit, and gives a condition and a gate."""

    def correct(case: Case, rng: Random) -> Case:
        at, old = _pick(case, rng, lambda i: i.name == "if_else" and len(i.params[0].data) == 1)
        (body, *_), test = old.operation.blocks, old.operation.condition
        inner, bit = body.data[0], rng.choice(case.distributed.circuit.clbits)
        if not _is_gate(inner):
            raise IndexError
        test = expr.equal(*test) if isinstance(test, tuple) else test
        qubits = [old.qubits[body.find_bit(qubit).index] for qubit in inner.qubits]
        test, gate = change(test, inner.operation, bit, rng)
        new = _only_if(case, test, gate, qubits[: gate.num_qubits])
        return _spliced(case, at, at + 1, [new])

    MUTATIONS[name] = correct


_correcting("invert_correction", lambda test, gate, bit, rng: (expr.logic_not(test), gate))
_correcting("read_wrong_bit", lambda test, gate, bit, rng: ((bit, True), gate))
_correcting("other_correction", lambda test, _, bit, rng: (test, STANDARD[rng.choice("xyzsh")]))
_correcting(
    "read_further_bit",
    lambda test, gate, bit, rng: (
        rng.choice((expr.bit_xor, expr.logic_and, expr.logic_or))(test, bit),
        gate,
    ),
)


@_mutation
def rare_outcome(case: Case, rng: Random) -> Case:
    """A gate that runs on one outcome of up to eight fair coins, or of one very biased coin."""
    circuit, count = case.distributed.circuit.copy(), rng.choice((1, 4, 6, 8))
    spare = QuantumRegister(1, f"qpu0_spare{circuit.num_qubits}")
    coins = ClassicalRegister(count, f"coins{circuit.num_qubits}")
    target = rng.choice(circuit.qubits)
    circuit.add_register(spare, coins)
    case = case.changed(circuit, qpu_of=(*case.distributed.qpu_of, 0))
    tosses = circuit.copy_empty_like()
    for coin in coins:
        tosses.ry(pi / 2 if count > 1 else 0.03, spare)
        tosses.measure(spare, coin)
        tosses.reset(spare)
    with tosses.if_test((coins, rng.randrange(1, 2**count))):
        tosses.append(STANDARD[rng.choice("xzt")], [target])
    network = case.network and Network(case.network.capacities, case.network.links)
    return _inserted(case, rng, tosses.data)._replace(network=network)


@_mutation
def rare_input(case: Case, rng: Random) -> Case:
    """A phase on the one state of a QPU's qubits in which one is 1, and others are as drawn."""
    qubit = rng.choice(case.distributed.circuit.qubits)
    controls = _beside(case, qubit)[:4]
    if not controls:
        raise IndexError
    state = rng.getrandbits(len(controls)) & rng.getrandbits(len(controls))
    gate = MCPhaseGate(rng.choice((pi, 0.01)), len(controls), ctrl_state=state)
    return _inserted(case, rng, [CircuitInstruction(gate, [*controls, qubit])])


@_mutation
def harmless(case: Case, rng: Random) -> Case:
    circuit = case.distributed.circuit
    qubit, gate = rng.choice(circuit.qubits), random_gate(rng, rng.choice("uhtx"), [])
    choices = [
        [(gate, [qubit]), (gate.inverse(), [qubit])],
        [(STANDARD[name], [qubit]) for name in "hzhx"],
        [(Barrier(circuit.num_qubits), circuit.qubits)],
        [(_defined("local", 2, ("t", 0), ("h", 1), ("tdg", 0), ("h", 1)), _apart(case, rng))],
    ]
    return _inserted(case, rng, [CircuitInstruction(*pair) for pair in rng.choice(choices)])


@_mutation
def wrap(case: Case, rng: Random) -> Case:
    """A gate goes into a definition, or becomes its matrix."""
    at, old = _pick(case, rng, lambda i: i.name == "epr" or (i.matrix is not None and i.qubits))
    gate = _defined(f"wrapped{at}", len(old.qubits), (old.operation, *range(len(old.qubits))))
    if old.is_standard_gate() and len(old.qubits) < 3 and rng.random() < 0.5:
        gate = UnitaryGate(old.matrix)
    return _spliced(case, at, at + 1, [CircuitInstruction(gate, old.qubits)])


@_mutation
def wrong_layout(case: Case, rng: Random) -> Case:
    name = rng.choice(("initial_layout", "final_layout"))
    layout = getattr(case.distributed, name) or ()
    first, second = rng.choice(layout), rng.randrange(len(case.distributed.qpu_of))
    swapped = {first: second, second: first}
    return case.changed(None, **{name: [swapped.get(qubit, qubit) for qubit in layout]})


@_mutation
def missing_layout(case: Case, rng: Random) -> Case:
    return case.changed(final_layout=None)


@_mutation
def hidden_remote_gate(case: Case, rng: Random) -> Case:
    """Two gates across QPUs that cancel, deep in a definition or under a condition."""
    gate, qubits = _defined("inner", 2, ("cx", 0, 1), ("cx", 0, 1)), _apart(case, rng)
    new = CircuitInstruction(_defined("outer", 2, (gate, 1, 0)), qubits)
    if rng.random() < 0.3:
        new = _only_if(case, (rng.choice(case.distributed.circuit.clbits), True), gate, qubits)
    return _inserted(case, rng, [new])


@_mutation
def unpaid_pair(case: Case, rng: Random) -> Case:
    """A pair is made by a gate that is not named `epr`."""
    at, old = _pick(case, rng, _named("epr"))
    gate = _defined(rng.choice(("bell", "EPR", "epr_")), 2, ("h", 0), ("cx", 0, 1))
    return _spliced(case, at, at + 1, [CircuitInstruction(gate, old.qubits)])


@_mutation
def false_name(case: Case, rng: Random) -> Case:
    """A gate keeps its standard name, and is defined as something else."""
    at, old = _pick(case, rng, lambda i: i.is_standard_gate() and i.qubits and not i.params)
    width = len(old.qubits)
    gate = _defined(old.name, width, (old.operation, *range(width)), (rng.choice("xs"), 0))
    return _spliced(case, at, at + 1, [CircuitInstruction(gate, old.qubits)])


@_mutation
def redefine_epr(case: Case, rng: Random) -> Case:
    """Everywhere or once. Some of these definitions still make the pair."""
    (at, old), bell = _pick(case, rng, _named("epr")), (("h", 0), ("cx", 0, 1))
    bodies: list[list[tuple[Any, ...]]] = [
        [("cx", 0, 1)],
        [("h", 0)],
        [*bell, (rng.choice("xzt"), 1)],
        [("h", 1), ("cx", 1, 0)],
        [("cz", 0, 1), ("t", 0), *bell],
    ]
    gate = rng.choice([*(_defined("epr", 2, *body) for body in bodies), Gate("epr", 2, [])])
    if rng.random() < 0.5:
        return case.changed(with_epr(case.distributed.circuit, gate))
    return _spliced(case, at, at + 1, [CircuitInstruction(gate, old.qubits)])


@_mutation
def epr_as_cnot(case: Case, rng: Random) -> Case:
    """Two CNOTs that cancel, each made of an `epr`, on qubits that may be live."""
    _, old = _pick(case, rng, _named("epr"))
    qubits = [rng.choice([qubit, *_beside(case, qubit)]) for qubit in old.qubits]
    cnot = [CircuitInstruction(STANDARD["h"], qubits[:1]), CircuitInstruction(epr_gate(), qubits)]
    return _inserted(case, rng, cnot * 2 if qubits[0] != qubits[1] else [])


@_mutation
def missing_link(case: Case, rng: Random) -> Case:
    """The network becomes a star."""
    if case.network is None or case.network.qpus < 3:
        raise IndexError
    centre = rng.randrange(case.network.qpus)
    links = [pair for pair in combinations(range(case.network.qpus), 2) if centre in pair]
    return case._replace(network=Network(case.network.capacities, links, case.network.comm_qubits))


@_mutation
def small_qpu(case: Case, rng: Random) -> Case:
    """A QPU loses a data qubit, or has just enough communication qubits, or one too few."""
    if case.network is None:
        raise IndexError
    qpu, size = rng.choice(list(Counter(case.distributed.qpu_of).items()))
    capacities, limits = list(case.network.capacities), list(case.network.comm_qubits)
    if capacities[qpu] > 1 and rng.random() < 0.6:
        capacities[qpu] -= 1
    else:
        limits[qpu] = max(size - capacities[qpu] - rng.randint(0, 1), 2)
    return case._replace(network=Network(capacities, case.network.links, limits))
