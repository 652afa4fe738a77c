"""Simulating a distributed circuit against the circuit that the user gave, before any lowering.

Both start from one random state. The original's measurements are sampled, the distributed circuit
is held to the same outcomes, and those of its own protocol are sampled afresh. The outcomes must be
equally likely in both, and the final states equal.
"""

import operator
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CASE_DEFAULT, Clbit, ControlFlowOp, Gate, Parameter, Store
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import UnitaryGate
from qiskit.quantum_info import Clifford

from partitioner.checking.flat.matrices import matrix_of
from partitioner.checking.parameters import NO_VALUE, TRIALS, Names, sample_values
from partitioner.compiled import Array
from partitioner.errors import VerificationError
from partitioner.verification.state import State, TooLargeError
from partitioner.verification.wiring import Wiring

_TOLERANCE = 1e-7  # lets the rounding of many thousands of gates add up

_OPERATORS: dict[str, Callable[[int, int], int]] = {
    **dict.fromkeys(("BIT_AND", "LOGIC_AND"), operator.and_),
    **dict.fromkeys(("BIT_OR", "LOGIC_OR"), operator.or_),
    "BIT_XOR": operator.xor,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift,
    "ADD": operator.add,
    "SUB": operator.sub,
    "MUL": operator.mul,
    "DIV": operator.floordiv,
}
# With IBM's variants, which have no definition.
_MEASURES, _RESETS = re.compile("measure(_|$)"), re.compile("reset(_|$)|measure_reset")

Choose = Callable[[int, float], int]  # from a bit and the probability of 1, to an outcome


def simulate(
    wiring: Wiring, original: QuantumCircuit, exact_phase: bool, rng: np.random.Generator
) -> None:
    """Compare one run of each. Raises `TooLargeError` if that would take too long."""
    vector = rng.normal(size=(2**original.num_qubits, 2)) @ [1, 1j]
    vector /= np.linalg.norm(vector)
    outcomes: dict[int, list[int]] = defaultdict(list)

    def sample(bit: int, probability: float) -> int:
        outcomes[bit].append(int(rng.random() < probability))
        return outcomes[bit][-1]

    expected = _Run(State(vector, list(range(original.num_qubits))), sample)
    trial, bound = _first_with_values(original)
    expected.block(bound, range(original.num_qubits), range(original.num_clbits))
    likelihood = expected.log_likelihood(range(original.num_clbits))

    def follow(bit: int, probability: float) -> int:
        if bit >= original.num_clbits:
            return int(rng.random() < probability)
        if not outcomes[bit]:
            raise VerificationError(f"In simulation, classical bit {bit} is measured too often.")
        return outcomes[bit].pop(0)

    found = _Run(State(vector, wiring.initial), follow)
    distributed = _bound(wiring.circuit, wiring.parameter_names, trial)
    found.block(distributed, wiring.qubit_numbers, wiring.clbit_numbers)
    difference = found.log_likelihood(range(original.num_clbits)) - likelihood
    if any(outcomes.values()) or abs(difference) > 100 * _TOLERANCE:
        raise VerificationError(
            "In simulation, the measurement outcomes are not as likely as before."
        )
    wanted = expected.state.rows(list(range(original.num_qubits)))
    has_phase = exact_phase and expected.phase_is_defined
    with_phase = has_phase and _keeps_phase(original, wiring.circuit)
    distance = _distance(wanted, found.state.rows(wiring.final), with_phase)
    if not distance < _TOLERANCE:
        raise VerificationError(f"In simulation, the final state is off by {distance:.1e}.")


def _keeps_phase(original: QuantumCircuit, distributed: QuantumCircuit) -> bool:
    """A global phase that depends on parameters is lost in a file."""
    return set(original.parameters) == set(distributed.parameters)


def _distance(wanted: Array, found: Array, with_phase: bool) -> float:
    if with_phase and wanted.shape == found.shape:
        return float(np.linalg.norm(wanted - found))
    # The distance between the density matrices, worked out in the space that the two span.
    both = np.linalg.qr(np.hstack([wanted, found]), mode="r")
    ours, theirs = np.hsplit(both, [wanted.shape[1]])
    return float(np.linalg.norm(ours @ ours.conj().T - theirs @ theirs.conj().T))


def _first_with_values(circuit: QuantumCircuit) -> tuple[int, QuantumCircuit]:
    for trial in TRIALS:
        with suppress(*NO_VALUE):
            return trial, _bound(circuit, {}, trial)
    raise TooLargeError  # nor can it be simulated if no values suit all its angles


def _bound(circuit: QuantumCircuit, names: Names, trial: int) -> QuantumCircuit:
    values = sample_values(circuit, names, trial)
    return circuit.assign_parameters(values) if values else circuit


class _Run:
    """One run of any Qiskit circuit that can be lowered, taken gate by gate as it is written."""

    def __init__(self, state: State, choose: Choose) -> None:
        self.state = state
        self.choose = choose
        self.bits: Counter[int] = Counter()
        self.variables: dict[Any, int] = defaultdict(int)
        self.logs: dict[int, float] = defaultdict(float)
        self.phase_is_defined = True

    def log_likelihood(self, bits: range) -> float:
        return sum(self.logs[bit] for bit in bits)

    def block(self, circuit: QuantumCircuit, qubits: Sequence[int], clbits: Sequence[int]) -> None:
        qubit_of = dict(zip(circuit.qubits, qubits, strict=True))
        clbit_of = dict(zip(circuit.clbits, clbits, strict=True))
        if circuit.global_phase:
            self.state.amplitudes = self.state.amplitudes * np.exp(1j * float(circuit.global_phase))
        for instruction in circuit.data:
            on = [qubit_of[qubit] for qubit in instruction.qubits]
            bits = [clbit_of[clbit] for clbit in instruction.clbits]
            if not instruction.is_standard_gate():
                self._other(instruction.operation, on, bits, clbit_of)
            elif instruction.name == "swap":
                self.state.swap(*on)
            else:
                self.state.apply(instruction.matrix, on)

    def _other(
        self, op: Any, qubits: list[int], clbits: list[int], clbit_of: dict[Any, int]
    ) -> None:
        definition = getattr(op, "definition", None) if not isinstance(op, UnitaryGate) else None
        if isinstance(op, ControlFlowOp):
            for body in self._bodies(op, clbit_of):
                self.block(body, qubits, clbits)
        elif definition is not None:
            self.block(definition, qubits, clbits)
        elif isinstance(op, Store):
            self._store(op.lvalue, op.rvalue, clbit_of)
        elif not isinstance(op, Gate) and (_MEASURES.match(op.name) or _RESETS.match(op.name)):
            if _MEASURES.match(op.name):
                self._measure(qubits[0], clbits[0])
            if _RESETS.match(op.name):
                self.phase_is_defined = False
                self.state.reset(qubits[0])
        elif op.name not in ("barrier", "delay"):
            self.phase_is_defined &= not isinstance(op, Clifford)
            self.state.apply(matrix_of(op), qubits)

    def _store(self, target: Any, source: Any, clbit_of: dict[Any, int]) -> None:
        if target.type.kind not in (types.Bool, types.Uint):  # no condition can depend on it
            return
        value = self._evaluate(source, clbit_of)
        if isinstance(target, expr.Index):
            place, target = self._evaluate(target.index, clbit_of), target.target
            value = self.variables[target] & ~(1 << place) | value << place
        if not target.standalone:
            raise VerificationError("A `store` into a classical bit cannot be simulated.")
        self.variables[target] = value

    def _measure(self, qubit: int, bit: int) -> None:
        one = self.state.probability_of_one(qubit)
        outcome = self.bits[bit] = self.choose(bit, one)
        probability = one if outcome else 1 - one
        if probability < _TOLERANCE**2:
            raise VerificationError(f"In simulation, classical bit {bit} cannot read {outcome}.")
        self.logs[bit] += np.log(probability)
        self.state.project(qubit, outcome)

    def _bodies(self, op: Any, clbit_of: dict[Any, int]) -> Iterator[QuantumCircuit]:
        if op.name == "if_else":
            self.phase_is_defined = False  # lowering drops the phase of a classical branch
            taken = 0 if self._evaluate(op.condition, clbit_of) else 1
            yield from op.blocks[taken : taken + 1]
        elif op.name == "switch_case":
            self.phase_is_defined = False
            cases = {label: body for labels, body in op.cases_specifier() for label in labels}
            body = cases.get(self._evaluate(op.target, clbit_of), cases.get(CASE_DEFAULT))
            yield from () if body is None else (body,)
        elif op.name == "for_loop":
            values, counter, body = op.params
            for value in values:
                self.variables[counter] = value
                angles = {counter: value} if isinstance(counter, Parameter) else {}
                yield body.assign_parameters(angles, strict=False)
        elif op.name == "box":
            yield op.body
        else:
            raise VerificationError(f"`{op.name}` cannot be simulated.")

    def _evaluate(self, node: Any, clbit_of: dict[Any, int]) -> int:
        def value(part: Any) -> int:
            return self._evaluate(part, clbit_of)

        if isinstance(node, tuple):
            return value(node[0]) == node[1]
        if isinstance(node, Clbit):
            return self.bits[clbit_of[node]]
        if not isinstance(node, expr.Expr):
            return sum(value(bit) << place for place, bit in enumerate(node))
        if isinstance(node, expr.Value):
            found = node.value
        elif isinstance(node, expr.Var):
            found = self.variables[node] if node.standalone else value(node.var)
        elif isinstance(node, expr.Cast):
            found = value(node.operand) if hasattr(node.type, "width") else value(node.operand) != 0
        elif isinstance(node, expr.Unary):
            found = ~int(value(node.operand))
        elif isinstance(node, expr.Index):
            found = value(node.target) >> value(node.index)
        else:
            found = _OPERATORS[node.op.name](value(node.left), value(node.right))
        return int(found) % 2 ** getattr(node.type, "width", 1)
