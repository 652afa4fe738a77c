"""A proof that a routed circuit keeps to its chips, and does what the unrouted one does.

Both are read as operations on *states*: the input's qubits, and the halves of each link's pairs in
their order. A SWAP only moves those. Each operand is labelled with its state's *epoch*, the number
of operations so far that were not diagonal on it, and each bit with the measurement that it holds.
Two circuits with the same labelled operations differ only in the order of those that commute.

A gate on three qubits or more stands for Qiskit's definition of it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from partitioner.circuit.layered import TOLERANCE
from partitioner.collecting import without_collecting
from partitioner.errors import VerificationError
from partitioner.networks.network import Network
from partitioner.verification.instructions import Genuine
from partitioner.verification.pending import same_angle
from partitioner.verification.wiring import Step, Wiring

_PHASES = ("p", "z", "rz", "s", "sdg", "t", "tdg", "cp", "cz")

_Label = tuple[Any, ...]


@without_collecting()
def check_routing(routed: Wiring, unrouted: Wiring, users_bits: int, network: Network) -> None:
    before, after = _Run(unrouted, users_bits), _Run(routed, users_bits)
    wanted: dict[_Label, list[Any]] = defaultdict(list)
    for whole in unrouted.steps():
        for step in _opened(whole):
            if label := before.label(step):
                wanted[label].append(step.instruction.params)
    genuine, names = Genuine(), routed.parameter_names
    for step in routed.steps():
        try:
            genuine.check(step.instruction)
            _check_place(routed, step, network)
            if label := after.label(step):
                due = wanted[label]
                for i, angles in enumerate(due):
                    if all(map(same_angle, angles, step.instruction.params, [names] * 4)):
                        del due[i]
                        break
                else:
                    raise VerificationError("the unrouted circuit has no such operation due")
        except VerificationError as error:
            what = f"{step.instruction.name} {', '.join(routed.name[q] for q in step.qubits)}"
            raise VerificationError(f"Instruction {step.position} ({what}): {error}.") from None
    if missed := next((label for label, left in wanted.items() if left), None):
        raise VerificationError(f"A `{missed[0]}` of the unrouted circuit never runs.")
    if after.at_the_end() != before.at_the_end():
        raise VerificationError("The qubits do not end where the final layout says.")


def _check_place(wiring: Wiring, step: Step, network: Network) -> None:
    if len(step.qubits) < 2 or step.instruction.name == "barrier":
        return
    if len(step.qubits) > 2:
        raise VerificationError("it acts on over two qubits")
    (a, on_a), (b, on_b) = sorted(
        (wiring.qpu[qubit], int(wiring.name[qubit].partition("[")[2][:-1])) for qubit in step.qubits
    )
    if step.instruction.name == "epr":
        if ((a, b), (on_a, on_b)) not in network.ports:
            raise VerificationError("those are not the ports of a link")
    elif a != b or not network.chips[a].couples(on_a, on_b):
        raise VerificationError("those qubits have no coupler")


def _opened(step: Step) -> Iterator[Step]:
    instruction = step.instruction
    is_whole = instruction.is_standard_gate() or instruction.name in ("epr", "measure", "reset")
    if instruction.name == "barrier" or (is_whole and len(step.qubits) <= 2):
        yield step
        return
    body = instruction.operation.definition
    qubit_of = dict(zip(body.qubits, step.qubits, strict=True))
    for inner in body.data:
        qubits = tuple(qubit_of[qubit] for qubit in inner.qubits)
        yield from _opened(step._replace(instruction=inner, qubits=qubits))


class _Run:
    """`held` has the state on each qubit that is not known to be in |0⟩."""

    def __init__(self, wiring: Wiring, users_bits: int) -> None:
        self._wiring, self._users_bits = wiring, users_bits
        self._held: dict[int, Any] = {qubit: i for i, qubit in enumerate(wiring.initial)}
        self._epoch, self._pairs, self._writes = Counter[Any](), Counter[Any](), Counter[int]()
        self._outcome: dict[int, Any] = {}  # in each of the protocol's bits
        self._spent: set[Any] = set()  # measured by the protocol, so that a reset ends them

    def label(self, step: Step) -> _Label | None:
        """None if it changes no state."""
        name, on, held = step.instruction.name, step.qubits, self._held
        is_ours = name == "measure" and step.clbits[0] >= self._users_bits
        if step.condition and (name in ("swap", "epr") or is_ours):
            raise VerificationError("it should not have a condition")
        if name == "swap":
            moved = {
                to: held.pop(qubit) for qubit, to in zip(on, on[::-1], strict=True) if qubit in held
            }
            held.update(moved)
        elif name == "epr":
            self._pair(on)
        elif is_ours and on[0] not in held:
            self._outcome.pop(step.clbits[0], None)
        elif name != "barrier" and (name != "reset" or on[0] in held):
            return self._operation(step, is_ours)
        return None

    def at_the_end(self) -> tuple[list[Any], set[Any], Counter[Any]]:
        final = [self._held.get(qubit) for qubit in self._wiring.final]
        return final, set(self._held.values()), self._pairs

    def _pair(self, on: tuple[int, ...]) -> None:
        if not self._held.keys().isdisjoint(on):
            raise VerificationError("one of its qubits is in use")
        link = tuple(sorted(self._wiring.qpu[qubit] for qubit in on))
        self._pairs[link] += 1
        self._held |= {qubit: (link, self._pairs[link], self._wiring.qpu[qubit]) for qubit in on}

    def _operation(self, step: Step, is_ours: bool) -> _Label:
        name = step.instruction.name
        if not all(qubit in self._held for qubit in step.qubits):
            raise VerificationError("it acts on a qubit that holds nothing")
        states = [self._held[qubit] for qubit in step.qubits]
        operands = tuple((state, self._epoch[state]) for state in states)
        tests = tuple((tuple(map(self._content, bits)), *rest) for bits, *rest in step.condition)
        written = () if is_ours else tuple(map(self._content, step.clbits))
        self._epoch.update(states[_diagonal_qubits(step.instruction) :])
        if is_ours:
            self._outcome[step.clbits[0]] = operands
            self._spent.add(states[0])
        elif name == "reset" and not step.condition and states[0] in self._spent:
            del self._held[step.qubits[0]]
        else:
            self._writes.update(step.clbits)
        return name, operands, tests, written

    def _content(self, bit: int) -> Any:
        return (bit, self._writes[bit]) if bit < self._users_bits else self._outcome.get(bit)


def _diagonal_qubits(instruction: Any) -> int:
    """On how many of its qubits, from the first."""
    if instruction.name == "u":
        theta = instruction.params[0]
        return int(isinstance(theta, float) and abs(math.sin(theta / 2)) < TOLERANCE)
    return 2 if instruction.name in _PHASES else int(instruction.name == "cx")
