"""A symbolic replay of a distributed circuit, at any size.

Each qubit of the original is a variable x, its value when its segment began. It is spread over
copies, Σ ψ(x) |x ⊕ flips⟩|x ⊕ flips⟩…, with a sign (−1)^(x·signs). `flips` and `signs` are sums of
coins, the uniformly random outcomes of making and ending copies. Each rule below is what one
instruction does to such a state, and anything without a rule is an error. So a circuit that passes
is right, up to a global phase, for every input and every outcome.

A function copy holds the AND or the parity of several such x. Ending one leaves a sign of that
function, and no member may start a new segment while the copy or its sign is there.

It sees the circuit, the circuit that was placed and the reported figures, and neither the placement
nor the schedule. It also requires that:

- every instruction but `epr` is local, and `epr` is on empty communication qubits of linked QPUs;
- each qubit that starts empty is reset before its first use. A circuit that resets none of them,
  such as a file of an earlier release, is taken to run on qubits that start in |0⟩;
- registers keep to the capacities, the network's limits and the reported communication qubits;
- the `epr` gates are as many as reported, and no copy serves more than `gates_per_copy`;
- every operation runs once, in a valid order, with its own angles, bits and condition, on a
  corrected copy; and an anchor on the only copy, in a data slot;
- each qubit ends where `final_layout` says, and all others end in |0⟩.
"""

import math
from typing import Any, TypeVar

from partitioner.circuit.layered import LayeredCircuit
from partitioner.errors import VerificationError
from partitioner.verification.contents import (
    ONE,
    WORDS,
    Coin,
    Content,
    Copy,
    Function,
    Half,
    Members,
    Zero,
    members_of,
)
from partitioner.verification.instructions import Genuine
from partitioner.verification.pending import ANCHOR, ANTI_DIAGONAL, PHASES, Pending
from partitioner.verification.wiring import Claims, Step, Wiring

_Kind = TypeVar("_Kind", Zero, Half, Coin, Copy)


def replay(wiring: Wiring, lowered: LayeredCircuit, claims: Claims) -> None:
    machine = _Machine(wiring, lowered, claims.network.gates_per_copy)
    for step in wiring.steps():
        try:
            machine.apply(step)
        except VerificationError as error:
            what = f"{step.instruction.name} {', '.join(wiring.name[q] for q in step.qubits)}"
            raise VerificationError(f"Instruction {step.position} ({what}): {error}.") from None
    machine.pending.check_done()
    machine.check_end(lowered)
    if machine.pairs != claims.ebits:
        raise VerificationError(f"The circuit uses {machine.pairs} e-bits, not {claims.ebits}.")
    check_first_resets(wiring)


def check_first_resets(wiring: Wiring) -> None:
    """The replay takes each qubit that holds no input to start in |0⟩.

    A circuit that resets none of them relies on the machine for that. One that resets any does
    not, and so must reset each before its first use.
    """
    untouched = set(range(len(wiring.name))) - set(wiring.initial)
    resets_any, not_reset = False, list[int]()
    number = dict(zip(wiring.circuit.qubits, wiring.qubit_numbers, strict=True))
    for instruction in wiring.circuit.data:
        if not untouched:
            break
        first = untouched.intersection(map(number.__getitem__, instruction.qubits))
        if first and instruction.name != "barrier":
            untouched -= first
            if instruction.name == "reset":
                resets_any = True
            else:
                not_reset += first
    if resets_any and not_reset:
        raise VerificationError(f"{wiring.name[not_reset[0]]} is used before it is reset.")


class _Machine:
    def __init__(self, wiring: Wiring, lowered: LayeredCircuit, most_gates: int | None) -> None:
        self.wiring, self.most_gates = wiring, most_gates
        self.pending = Pending(lowered, wiring.parameter_names)
        self.users_bits = lowered.clbits
        self.content: list[Content] = [Zero()] * len(wiring.name)
        self.copies: list[list[Copy]] = [[Copy(qubit)] for qubit in range(lowered.qubits)]
        for position, (copy,) in zip(wiring.initial, self.copies, strict=True):
            self.content[position] = copy
        self.signs: list[set[int]] = [set() for _ in range(lowered.qubits)]
        self.coin_in_bit: dict[int, set[int]] = {}
        self.pairs = self.coins = 0
        self.functions: list[Function] = []
        self.and_signs: dict[Members, set[int]] = {}
        self.added: dict[int, Members] = {}  # to a position, by the `cx` gates around a parity
        self.genuine = Genuine()

    def apply(self, step: Step) -> None:
        name, qubits = step.instruction.name, step.qubits
        self.genuine.check(step.instruction)
        if name != "epr" and len({self.wiring.qpu[qubit] for qubit in qubits}) > 1:
            raise VerificationError("it acts across QPUs")
        is_ours = any(bit >= self.users_bits for test in step.condition for bit in test.clbits)
        for position in qubits[:-1] if name in ("cx", "p") else qubits:
            if position in self.added:
                raise VerificationError(f"a `cx` on {self.wiring.name[position]} is not undone")
        if name in ("x", "z") or (name in ("cp", "mcphase") and is_ours):
            self._correct(step)
        elif name in PHASES:
            self._run_phase(step)
        elif name in ("u", "measure", "reset") and type(self.content[qubits[0]]) is Copy:
            self._run_single(step)
        elif step.condition:
            raise VerificationError("it should not have a condition")
        elif name == "epr":
            self._pair(*qubits)
        elif name == "cx" and type(self.content[qubits[1]]) is not Half:
            self._add(*qubits)
        elif name in ("cx", "ccx", "mcx"):
            self._start(qubits[:-1], qubits[-1])
        elif name == "h":
            self._end(qubits[0])
        elif name == "swap":
            self._swap(*qubits)
        elif name in ("measure", "reset"):
            self._discard(step)
        elif name != "barrier":
            raise VerificationError("it neither makes or ends a copy of a qubit, nor acts on one")

    def _holding(self, position: int, kind: type[_Kind]) -> _Kind:
        content = self.content[position]
        if not isinstance(content, kind):
            found = WORDS[type(content)]
            raise VerificationError(
                f"{self.wiring.name[position]} holds {found}, not {WORDS[kind]}"
            )
        return content

    def _true_copy(self, position: int) -> Copy:
        copy = self._holding(position, Copy)
        if copy.flips - {ONE}:
            name = self.wiring.name[position]
            raise VerificationError(
                f"the copy of qubit {copy.qubit} on {name} lacks an X correction"
            )
        return copy

    def _true(self, position: int) -> Copy | Function:
        content = self.content[position]
        if not isinstance(content, Function):
            return self._true_copy(position)
        if content.flips:
            name = self.wiring.name[position]
            raise VerificationError(f"the function copy on {name} lacks an X correction")
        return content

    def _pair(self, a: int, b: int) -> None:
        wiring = self.wiring
        if wiring.is_data[a] or wiring.is_data[b] or wiring.qpu[a] == wiring.qpu[b]:
            raise VerificationError("it must join communication qubits of two QPUs")
        low, high = sorted((wiring.qpu[a], wiring.qpu[b]))
        if (low, high) not in wiring.links:
            raise VerificationError(f"the network has no link between QPUs {low} and {high}")
        self._holding(a, Zero)
        self._holding(b, Zero)
        self.content[a], self.content[b] = Half(b), Half(a)
        self.pairs += 1

    def _start(self, controls: tuple[int, ...], target: int) -> None:
        """|x⟩ Σ|r⟩|r⟩ becomes Σ |x⟩|s⟩|x ⊕ s⟩, with s = x ⊕ r. Here x is the controls' AND."""
        source, *more = map(self._true, controls)
        partner, coin = self._holding(target, Half).partner, self._toss()
        self.content[target] = Coin(coin, partner)
        if isinstance(source, Copy) and not more:
            self._hold(partner, Copy(source.qubit, source.flips | {coin}, served=0))
        else:
            is_parity = isinstance(source, Function) and source.is_parity and not more
            self._hold(partner, Function(members_of([source, *more], is_parity), is_parity, {coin}))

    def _add(self, control: int, target: int) -> None:
        """Adding y to a half makes s ⊕ y the coin, and so leaves x ⊕ y ⊕ coin on its partner."""
        source, half = self._true(control), self.content[target]
        if not isinstance(half, Coin):
            members_of([self._true(target)], is_parity=True)
            if left := self.added.pop(target, Members()) ^ members_of([source], is_parity=True):
                self.added[target] = left
            return
        copy = None if half.partner is None else self.content[half.partner]
        if half.partner is None or not isinstance(copy, Copy | Function):
            raise VerificationError("its target is no half of a pair that is becoming a copy")
        if half.number not in copy.flips:
            raise VerificationError("the other half of its pair has moved")
        flips = copy.flips - {ONE} if isinstance(copy, Copy) else copy.flips
        self._forget(copy)
        self._hold(half.partner, Function(members_of([copy, source], True), True, flips))

    def _end(self, position: int) -> None:
        """|x⟩|x⟩ becomes Σ (−1)^(x·s) |s⟩|x⟩."""
        value, coin = self._true(position), self._toss()
        if isinstance(value, Copy) and len(self.copies[value.qubit]) == 1:
            raise VerificationError(f"it ends the only copy of qubit {value.qubit}")
        self._forget(value)
        if isinstance(value, Copy) and len(left := self.copies[value.qubit]) == 1:
            left[0].served = None
        self.content[position] = Coin(coin)
        self._sign([value], {coin})

    def _alive(self, value: Copy | Function) -> list[Any]:
        return self.copies[value.qubit] if isinstance(value, Copy) else self.functions

    def _hold(self, position: int, value: Copy | Function) -> None:
        self.content[position] = value
        self._alive(value).append(value)

    def _forget(self, value: Copy | Function) -> None:
        self._alive(value)[:] = [other for other in self._alive(value) if other is not value]

    def _sign(self, values: list[Copy | Function], coins: set[int]) -> None:
        """Multiply by (−1)^(coins · the values' AND). A parity's sign is that of each member."""
        if len(values) == 1 and (isinstance(values[0], Copy) or values[0].is_parity):
            for qubit, _ in members_of(values, is_parity=True):
                self.signs[qubit] ^= coins
            return
        members = members_of(values, is_parity=False)
        if left := self.and_signs.pop(members, set()) ^ coins:
            self.and_signs[members] = left

    def _toss(self) -> int:
        self.coins += 1
        return self.coins

    def _swap(self, a: int, b: int) -> None:
        if Half in (type(self.content[a]), type(self.content[b])):
            raise VerificationError("it moves half a pair")
        self.content[a], self.content[b] = self.content[b], self.content[a]

    def _discard(self, step: Step) -> None:
        """Measure or reset a qubit that holds no data."""
        (position,) = step.qubits
        empty = isinstance(self.content[position], Zero)
        coins = set() if empty else {self._holding(position, Coin).number}
        if not step.clbits:
            self.content[position] = Zero()
        elif step.clbits[0] < self.users_bits:
            raise VerificationError("it overwrites one of the original's classical bits")
        else:
            self.coin_in_bit[step.clbits[0]] = coins
            self.content[position] = Coin(*coins) if coins else Zero()

    def _correct(self, step: Step) -> None:
        coins = {ONE}
        if step.condition:
            (bit, *more), value, equal = step.condition[0]
            if (
                more
                or len(step.condition) > 1
                or (value, equal) != (1, True)
                or bit < self.users_bits
            ):
                raise VerificationError("a correction must depend on one of link_bits being 1")
            coins = self.coin_in_bit.get(bit, set())
        name, content = step.instruction.name, self.content[step.qubits[0]]
        if name == "x" and isinstance(content, Function):
            content.flips ^= coins
        elif name == "x":
            self._holding(step.qubits[0], Copy).flips ^= coins
        elif name == "z" or step.instruction.params == [math.pi]:
            self._sign([self._true(position) for position in step.qubits], coins)
        else:
            raise VerificationError("a correction's angle must be π")

    def _run_phase(self, step: Step) -> None:
        first, *more = used = [self._true(position) for position in step.qubits]
        added = self.added.get(step.qubits[-1], Members())
        is_parity = bool(added) or (isinstance(first, Function) and first.is_parity and not more)
        self.pending.accept(step, sorted(members_of(used, is_parity) ^ added), is_parity)
        for copy in used if more and self.most_gates else ():
            if isinstance(copy, Copy) and copy.served is not None:
                copy.served += 1
                if copy.served > (self.most_gates or 0):
                    raise VerificationError(
                        f"a copy of qubit {copy.qubit} serves more gates than {self.most_gates}"
                    )

    def _run_single(self, step: Step) -> None:
        copy = self._true_copy(step.qubits[0])
        qubit = copy.qubit
        effect = self.pending.accept(step, [(qubit, bool(copy.flips))], is_parity=False)
        if effect == ANTI_DIAGONAL:
            copy.flips ^= {ONE}
        elif effect == ANCHOR:
            if len(self.copies[qubit]) > 1:
                raise VerificationError(f"it is not diagonal, yet qubit {qubit} has another copy")
            if any(qubit in dict(function.members) for function in self.functions):
                raise VerificationError(f"it is not diagonal, yet qubit {qubit} has a live copy")
            if any(qubit in dict(members) for members in self.added.values()):
                raise VerificationError(
                    f"it is not diagonal, yet a `cx` from qubit {qubit} is not undone"
                )
            if self._has_sign(qubit):
                raise VerificationError(f"qubit {qubit} lacks a Z correction")
            if self.wiring.is_comm[step.qubits[0]]:
                raise VerificationError("it is not diagonal, yet it runs on a communication qubit")
            copy.flips.clear()  # a new segment, and a new x

    def _has_sign(self, qubit: int) -> bool:
        return bool(self.signs[qubit]) or any(qubit in dict(members) for members in self.and_signs)

    def check_end(self, lowered: LayeredCircuit) -> None:
        if self.added:
            name = self.wiring.name[min(self.added)]
            raise VerificationError(f"At the end, a `cx` on {name} is not undone.")
        expected: list[Content] = [Zero()] * len(self.content)
        for position, qubit in zip(self.wiring.final, lowered.output_qubit.tolist(), strict=True):
            expected[position] = Copy(qubit, {ONE} if self.pending.ends_flipped[qubit] else set())
            if self._has_sign(qubit):
                raise VerificationError(f"At the end, qubit {qubit} lacks a Z correction.")
        for name, wanted, found in zip(self.wiring.name, expected, self.content, strict=True):
            if wanted != found:
                what = f"qubit {wanted.qubit}, corrected" if isinstance(wanted, Copy) else "|0⟩"
                raise VerificationError(f"At the end, {name} does not hold {what}.")
