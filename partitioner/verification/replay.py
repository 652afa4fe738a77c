"""A symbolic replay of a distributed circuit, at any size.

Each qubit of the original is a variable x, its value when its segment began. It is spread over
copies, Σ ψ(x) |x ⊕ flips⟩|x ⊕ flips⟩…, with a sign (−1)^(x·signs). `flips` and `signs` are sums of
coins, the uniformly random outcomes of link measurements. Each rule below is what one instruction
does to such a state, and anything without a rule is an error. So a circuit that passes is right,
up to a global phase, for every input and every outcome.
"""

import math
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np
from qiskit.circuit import Barrier, Measure, Reset
from qiskit.quantum_info import Operator

from partitioner.circuit.layered import TOLERANCE, LayeredCircuit
from partitioner.errors import VerificationError
from partitioner.verification.agenda import ANCHOR, ANTI_DIAGONAL, Agenda
from partitioner.verification.wiring import Claims, Step, Wiring

_ONE = -1  # the coin that always shows 1


@dataclass
class _Zero:
    """|0⟩."""


@dataclass
class _Half:
    """Half of a Bell pair."""

    partner: int


@dataclass
class _Coin:
    """A basis state that is uniformly random and independent of the data."""

    number: int


@dataclass
class _Copy:
    qubit: int
    flips: set[int] = field(default_factory=set)


_Content = _Zero | _Half | _Coin | _Copy
_Kind = TypeVar("_Kind", _Zero, _Half, _Coin, _Copy)
_WORDS = {_Zero: "|0⟩", _Half: "half a pair", _Coin: "a link's outcome", _Copy: "a qubit's copy"}


def replay(wiring: Wiring, lowered: LayeredCircuit, claims: Claims) -> None:
    machine = _Machine(wiring, lowered)
    for step in wiring.steps():
        try:
            machine.apply(step)
        except VerificationError as error:
            what = f"{step.instruction.name} {', '.join(wiring.name[q] for q in step.qubits)}"
            raise VerificationError(f"Instruction {step.position} ({what}): {error}.") from None
    machine.agenda.check_done()
    machine.check_end(lowered)
    if machine.pairs != claims.ebits:
        raise VerificationError(f"The circuit uses {machine.pairs} e-bits, not {claims.ebits}.")


class _Machine:
    def __init__(self, wiring: Wiring, lowered: LayeredCircuit) -> None:
        self.wiring = wiring
        self.agenda = Agenda(lowered, wiring.parameter_names)
        self.users_bits = lowered.clbits
        self.content: list[_Content] = [_Zero()] * len(wiring.name)
        self.copies: list[list[_Copy]] = [[_Copy(qubit)] for qubit in range(lowered.qubits)]
        for position, (copy,) in zip(wiring.initial, self.copies, strict=True):
            self.content[position] = copy
        self.signs: list[set[int]] = [set() for _ in range(lowered.qubits)]
        self.coin_in_bit: dict[int, set[int]] = {}
        self.pairs = self.coins = 0
        self._checked_epr: object = None

    def apply(self, step: Step) -> None:
        name, qubits = step.instruction.name, step.qubits
        self._check_genuine(step)
        if name != "epr" and len({self.wiring.qpu[qubit] for qubit in qubits}) > 1:
            raise VerificationError("it acts across QPUs")
        if name in ("x", "z"):
            self._correct(step)
        elif name in ("u", "cp", "measure", "reset") and type(self.content[qubits[0]]) is _Copy:
            self._run_original(step)
        elif step.condition:
            raise VerificationError("it should not have a condition")
        elif name == "epr":
            self._pair(*qubits)
        elif name == "cx":
            self._start(*qubits)
        elif name == "h":
            self._end(qubits[0])
        elif name == "swap":
            self._swap(*qubits)
        elif name in ("measure", "reset"):
            self._discard(step)
        elif name != "barrier":
            raise VerificationError("it is neither part of a link nor on a copy of a qubit")

    def _check_genuine(self, step: Step) -> None:
        """The rules go by name, so a name must mean what it usually does."""
        if step.instruction.is_standard_gate():
            return
        operation = step.instruction.operation
        if operation.name != "epr":
            if not isinstance(operation, Measure | Reset | Barrier):
                raise VerificationError("it is not a standard operation")
        elif operation.definition is None or operation.definition != self._checked_epr:
            bell = np.array([1, 0, 0, 1]) / math.sqrt(2)
            known = operation.num_qubits == 2 and operation.definition is not None
            if not known or np.abs(Operator(operation).data[:, 0] - bell).max() > TOLERANCE:
                raise VerificationError("it does not make a Bell pair")
            self._checked_epr = operation.definition

    def _holding(self, position: int, kind: type[_Kind]) -> _Kind:
        content = self.content[position]
        if not isinstance(content, kind):
            found = _WORDS[type(content)]
            raise VerificationError(
                f"{self.wiring.name[position]} holds {found}, not {_WORDS[kind]}"
            )
        return content

    def _true_copy(self, position: int) -> _Copy:
        copy = self._holding(position, _Copy)
        if copy.flips - {_ONE}:
            name = self.wiring.name[position]
            raise VerificationError(
                f"the copy of qubit {copy.qubit} on {name} lacks an X correction"
            )
        return copy

    def _pair(self, a: int, b: int) -> None:
        wiring = self.wiring
        if not (wiring.is_comm[a] and wiring.is_comm[b]) or wiring.qpu[a] == wiring.qpu[b]:
            raise VerificationError("it must join communication qubits of two QPUs")
        low, high = sorted((wiring.qpu[a], wiring.qpu[b]))
        if (low, high) not in wiring.links:
            raise VerificationError(f"the network has no link between QPUs {low} and {high}")
        self._holding(a, _Zero)
        self._holding(b, _Zero)
        self.content[a], self.content[b] = _Half(b), _Half(a)
        self.pairs += 1

    def _start(self, control: int, target: int) -> None:
        """|x⟩ Σ|r⟩|r⟩ becomes Σ |x⟩|s⟩|x ⊕ s⟩, with s = x ⊕ r."""
        source, partner = self._true_copy(control), self._holding(target, _Half).partner
        coin = self._toss()
        copy = _Copy(source.qubit, source.flips | {coin})
        self.content[target], self.content[partner] = _Coin(coin), copy
        self.copies[copy.qubit].append(copy)

    def _end(self, position: int) -> None:
        """|x⟩|x⟩ becomes Σ (−1)^(x·s) |s⟩|x⟩."""
        copy = self._true_copy(position)
        others = [other for other in self.copies[copy.qubit] if other is not copy]
        if not others:
            raise VerificationError(f"it ends the only copy of qubit {copy.qubit}")
        coin = self._toss()
        self.content[position], self.copies[copy.qubit] = _Coin(coin), others
        self.signs[copy.qubit].add(coin)

    def _toss(self) -> int:
        self.coins += 1
        return self.coins

    def _swap(self, a: int, b: int) -> None:
        if _Half in (type(self.content[a]), type(self.content[b])):
            raise VerificationError("it moves half a pair")
        self.content[a], self.content[b] = self.content[b], self.content[a]

    def _discard(self, step: Step) -> None:
        """Measure or reset a qubit that holds no data."""
        (position,) = step.qubits
        empty = isinstance(self.content[position], _Zero)
        coins = set() if empty else {self._holding(position, _Coin).number}
        if not step.clbits:
            self.content[position] = _Zero()
        elif step.clbits[0] < self.users_bits:
            raise VerificationError("it overwrites one of the original's classical bits")
        else:
            self.coin_in_bit[step.clbits[0]] = coins

    def _correct(self, step: Step) -> None:
        coins = {_ONE}
        if step.condition:
            (bit, *more), value, equal = step.condition[0]
            if (
                more
                or len(step.condition) > 1
                or (value, equal) != (1, True)
                or bit < self.users_bits
            ):
                raise VerificationError("a correction must depend on one link bit being 1")
            coins = self.coin_in_bit.get(bit, set())
        if step.instruction.name == "x":
            self._holding(step.qubits[0], _Copy).flips ^= coins
        else:
            self.signs[self._true_copy(step.qubits[0]).qubit] ^= coins

    def _run_original(self, step: Step) -> None:
        used = [self._true_copy(position) for position in step.qubits]
        effect = self.agenda.tick_off(step, [(copy.qubit, bool(copy.flips)) for copy in used])
        copy, qubit = used[0], used[0].qubit
        if effect == ANTI_DIAGONAL:
            copy.flips ^= {_ONE}
        elif effect == ANCHOR:
            if len(self.copies[qubit]) > 1:
                raise VerificationError(f"it is not diagonal, yet qubit {qubit} has another copy")
            if self.signs[qubit]:
                raise VerificationError(f"qubit {qubit} lacks a Z correction")
            if self.wiring.is_comm[step.qubits[0]]:
                raise VerificationError("it is not diagonal, yet it runs on a communication qubit")
            copy.flips.clear()  # a new segment, and a new x

    def check_end(self, lowered: LayeredCircuit) -> None:
        expected: list[_Content] = [_Zero()] * len(self.content)
        for position, qubit in zip(self.wiring.final, lowered.output_qubit.tolist(), strict=True):
            expected[position] = _Copy(qubit, {_ONE} if self.agenda.ends_flipped[qubit] else set())
            if self.signs[qubit]:
                raise VerificationError(f"At the end, qubit {qubit} lacks a Z correction.")
        for name, wanted, found in zip(self.wiring.name, expected, self.content, strict=True):
            if wanted != found:
                what = f"qubit {wanted.qubit}, corrected" if isinstance(wanted, _Copy) else "|0⟩"
                raise VerificationError(f"At the end, {name} does not hold {what}.")
