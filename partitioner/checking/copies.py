"""How many gates each copy serves, read off a distributed circuit's instructions.

Qubits that agree in the Z basis, up to corrections, are *holders* of one value. A pair is a *blank*
value with two holders. A cat-entangler's `cx` makes one of those a *sender*, and measuring that
gives the others to its source's value. That covers entanglement swapping and GHZ states, where the
source is blank too. A holder leaves when it is measured in the X basis, which covers teleportation.

A gate may disturb a holder's Z, as within a decomposed gate, if later gates restore it. Whatever
does not fit this model ends the count, with no answer.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import Measure, Reset

from partitioner.checking.pauli.images import Image
from partitioner.checking.verdict import ROUNDING, UndecidedError
from partitioner.distributed.opening import Opener
from partitioner.errors import InputError

_DIAGONAL = {"id", "z", "p", "rz", "u1", "s", "sdg", "t", "tdg"}
_DIAGONAL |= {"cz", "cp", "cu1", "cs", "csdg", "crz", "rzz", "ccz", "mcphase"}
_USUAL = {"u", "h", "x", "cp", "cx", "cz", "swap"}
_FLIPS = {"cx", "ccx", "mcx"}
_CONTROLLED = _FLIPS | {"cy", "ch", "csx", "crx", "cry", "cu", "cu3", "c3sx"}
# What a bit holds: an outcome of the input's, of the protocol, or of the end of a function copy.
_INPUT, _PROTOCOL, _FUNCTION = range(3)


def most_gates_per_copy(
    circuit: QuantumCircuit, qpu_of: Sequence[int], inputs: Iterable[int | None]
) -> int | None:
    """Of a circuit that keeps the rules, with values for its angles. `inputs` is its layout."""
    try:
        return _Copies(circuit, qpu_of, inputs).count()
    except (UndecidedError, InputError):
        return None


@dataclass(eq=False)
class _Value:
    """
    Attributes:
        has_sender: Whether it is blank, and is being joined to another.
        sources: The values of which it is the AND or the parity, if it is a function copy's.
        readers: The senders and the function copies that depend on it.
    """

    holders: set[int]
    is_blank: bool = False
    has_sender: bool = False
    sources: list["_Value"] | None = None
    readers: int = 0


@dataclass
class _Sender:
    """`sources` has the other qubits of each gate on it. One that began with H `is_decomposed`."""

    pair: _Value
    is_decomposed: bool
    sources: list[int] = field(default_factory=list)
    is_joined: bool = False

    @property
    def is_toffoli(self) -> bool:
        """As Qiskit decomposes it. Two more `cx` follow, between the controls."""
        return len(self.sources) == 4 and self.sources[:2] == self.sources[2:]


class _Copies:
    """Qubits are numbered by where they started, so a `swap` only exchanges two numbers."""

    def __init__(
        self, circuit: QuantumCircuit, qpu_of: Sequence[int], inputs: Iterable[int | None]
    ) -> None:
        self._circuit, self._qpu_of, self._opener = circuit, qpu_of, Opener(circuit)
        self._at = list(range(circuit.num_qubits))
        self._empty = set(self._at).difference(inputs)
        self._value: dict[int, _Value] = {}
        self._senders: dict[int, _Sender] = {}
        self._served: dict[int, int] = {}  # by each copy that is alive
        self._disturbed: dict[int, Image] = {}
        self._after_h: set[int] = set()  # blank holders whose first gate was an H
        self._toffoli_gates = Counter[tuple[int, ...]]()  # still to come, by their qubits
        self._outcome: dict[int, int] = {}
        self._most = 0

    def count(self) -> int:
        """Opening an instruction is slow, so the usual ones go by their names."""
        number, at, outcome = self._opener.number, self._at, self._outcome
        values, senders, disturbed = self._value, self._senders, self._disturbed
        for instruction in self._circuit.data:
            name, qubits = instruction.name, instruction.qubits
            if name in _USUAL and instruction.is_standard_gate():
                first, last = at[number[qubits[0]]], at[number[qubits[-1]]]
                if name == "swap":
                    at[number[qubits[0]]], at[number[qubits[1]]] = last, first
                elif first != last:
                    self._gate(name, instruction, [first, last])
                elif disturbed or first in values or first in senders:
                    self._gate(name, instruction, [first])
            elif name == "measure" and isinstance(instruction.operation, Measure):
                outcome[number[instruction.clbits[0]]] = self._measure(at[number[qubits[0]]])
            elif name == "reset" and isinstance(instruction.operation, Reset):
                _require(self._is_free(at[number[qubits[0]]]))
            elif not (name == "if_else" and len(qubits) == 1 and self._corrects(instruction)):
                for step in self._opener.opened(instruction):
                    self._step(*step)
        _require(not self._senders and not self._disturbed)
        return self._most

    def _corrects(self, branch: Any) -> bool:
        bits = branch.clbits
        return len(bits) == 1 and self._outcome.get(self._opener.number[bits[0]]) == _PROTOCOL

    def _step(
        self, name: str, gate: Any, places: Sequence[int], written: int, tested: Sequence[int]
    ) -> None:
        at, on = self._at, [self._at[place] for place in places]
        outcomes = {self._outcome.get(bit, _INPUT) for bit in tested}
        if name == "barrier":
            return
        if name == "measure":
            _require(not tested or not (on[0] in self._disturbed or on[0] in self._senders))
            self._outcome[written] = self._measure(on[0])
        elif name in ("epr", "reset"):
            _require(all(map(self._is_free, on)))
            if name == "epr":
                _require(not tested)
                self._empty.difference_update(on)
                self._value |= dict.fromkeys(on, _Value(set(on), is_blank=True))
        elif name == "swap" and not tested:
            at[places[0]], at[places[1]] = on[::-1]
        elif outcomes <= {_INPUT}:
            self._gate(name, gate, on)
        elif len(on) > 1 and outcomes != {_FUNCTION}:  # it need not be a correction
            _require(all(map(self._is_free, on)))

    def _is_free(self, qubit: int) -> bool:
        if qubit in self._value or qubit in self._senders:
            return False
        images = self._disturbed.values()
        return not (images and any(image.support >> 2 * qubit & 3 for image in images))

    def _gate(self, name: str, gate: Any, on: list[int]) -> None:
        is_held = is_blank = False
        for qubit in on:
            if qubit in self._senders:
                self._onto_sender(name, gate, on, qubit)
                return
            if value := self._value.get(qubit):
                is_held, is_blank = True, is_blank or value.is_blank
        if is_held and len(on) > 1:
            if is_blank:
                self._start_sending(name, gate, on)
                return
            _require(self._empty.isdisjoint(on))
        if len(on) > 1:
            self._empty.difference_update(on)
            self._serve(name, on)
        elif is_blank:
            self._after_h.update(on if name == "h" and on[0] not in self._disturbed else ())
        if self._disturbed or (is_held and name not in _DIAGONAL):
            self._follow(name, gate, on)

    def _serve(self, name: str, on: list[int]) -> None:
        if name == "cx" and self._toffoli_gates.get(tuple(on)):
            self._toffoli_gates[tuple(on)] -= 1
            return
        for qubit in on:
            if qubit in self._served:
                self._served[qubit] += 1
                self._most = max(self._most, self._served[qubit])

    def _follow(self, name: str, gate: Any, on: list[int]) -> None:
        """Update the holders' Z."""
        is_diagonal = name in _DIAGONAL
        for qubit in () if is_diagonal else on[-1:] if name in _CONTROLLED else on:
            is_calm = qubit in self._value and qubit not in self._disturbed
            if is_calm and not _keeps_z(name, gate):
                self._disturbed[qubit] = Image(qubit)
        if not self._disturbed:
            return
        touched = 0
        for qubit in on:
            touched |= 3 << 2 * qubit
        for qubit, image in list(self._disturbed.items()):
            if image.support & touched and not (is_diagonal and image.commutes_with_z(on)):
                image.apply("ccx" if name == "mcx" and len(on) == 3 else name, gate.params, on)
                _require(not image.has_moved)
                if image.is_z:
                    del self._disturbed[qubit]

    def _start_sending(self, name: str, gate: Any, on: list[int]) -> None:
        """The first gate that joins a half of a pair to other qubits."""
        half = on[-1]
        _require(half in self._value and self._value[half].is_blank)
        _require(all(half not in sender.sources for sender in self._senders.values()))
        pair, is_decomposed = self._value.pop(half), half in self._after_h
        _require(not pair.has_sender)
        _require(self._disturbed.pop(half, None) is None or is_decomposed)
        self._after_h.discard(half)
        pair.holders.remove(half)
        pair.has_sender, self._senders[half] = True, _Sender(pair, is_decomposed)
        self._onto_sender(name, gate, on, half)

    def _onto_sender(self, name: str, gate: Any, on: list[int], half: int) -> None:
        sender, others = self._senders[half], [qubit for qubit in on if qubit != half]
        if not others:
            _require(sender.is_decomposed or name in _DIAGONAL or _keeps_z(name, gate))
            return
        _require(not sender.is_joined and self._empty.isdisjoint(others))
        _require(self._senders.keys().isdisjoint(others))
        _require((name in _FLIPS or name in _DIAGONAL) and on[-1] == half)
        sender.sources += others
        if sender.is_decomposed:
            if sender.is_toffoli:
                self._toffoli_gates[tuple(sender.sources[1::-1])] += 2
            return
        _require(name in _FLIPS and self._disturbed.keys().isdisjoint(others))
        for qubit in others:
            value = self._value.setdefault(qubit, _Value({qubit}))
            _require(value is not sender.pair)
            value.readers += 1

    def _measure(self, qubit: int) -> int:
        """What kind of outcome it gives."""
        image = self._disturbed.pop(qubit, None)
        for other in self._disturbed.values():
            is_apart = not other.support >> 2 * qubit & 3
            _require(is_apart or (image is None and other.commutes_with_z([qubit])))
        if qubit in self._senders:
            self._join(self._senders.pop(qubit))
            self._empty.add(qubit)
        elif image:
            _require(image.is_erased_by_measuring)
            return self._leave(qubit)
        elif qubit in self._value:
            _require(not self._value[qubit].is_blank)
        return _PROTOCOL if qubit in self._empty else _INPUT

    def _join(self, sender: _Sender) -> None:
        """The other holders of its pair become copies of its sources."""
        if sender.is_joined:
            return
        sender.is_joined, pair = True, sender.pair
        pair.has_sender = False
        if sender.is_decomposed:
            _require(len(set(sender.sources)) > 1)
            # Its gates between the controls cannot be told from those of the computation.
            here = self._qpu_of[sender.sources[0]]
            _require(sender.is_toffoli or all(self._qpu_of[q] != here for q in self._served))
            value, pair.sources, pair.is_blank = pair, [], False
        elif len(sender.sources) > 1:
            value, pair.is_blank = pair, False
            pair.sources = [self._value[qubit] for qubit in sender.sources]
            _require(not any(source.is_blank for source in pair.sources))
        else:
            value = self._value[sender.sources[0]]
            _require(value is not pair)
            value.readers += pair.readers - 1
            value.holders |= pair.holders
            self._value |= dict.fromkeys(pair.holders, value)
        if not value.is_blank:
            self._served |= dict.fromkeys(pair.holders, 0)
            self._after_h -= pair.holders
        self._release(value)

    def _leave(self, qubit: int) -> int:
        for sender in self._senders.values():
            if qubit in sender.sources:  # as in teleportation, which may measure its source first
                _require(len(sender.sources) == 1)
                self._join(sender)
        value = self._value.pop(qubit)
        value.holders.remove(qubit)
        _require(bool(value.holders) or not value.readers)
        self._served.pop(qubit, None)
        self._after_h.discard(qubit)
        self._empty.add(qubit)
        self._release(value)
        return _PROTOCOL if value.sources is None else _FUNCTION

    def _release(self, value: _Value) -> None:
        """A last holder is the qubit itself. That of a function is a copy still."""
        if value.sources is not None:
            if not value.holders:
                for source in value.sources:
                    source.readers -= 1
                    self._release(source)
        elif len(value.holders) == 1 and not value.has_sender:
            (qubit,) = value.holders
            self._served.pop(qubit, None)
            if not value.readers:
                _require(not value.is_blank)
                value.holders.clear()
                del self._value[qubit]
                self._disturbed.pop(qubit, None)


def _keeps_z(name: str, gate: Any) -> bool:
    """Whether it is a one-qubit gate that is quickly seen to take Z to ±Z."""
    if name == "u" and isinstance(angle := gate.params[0], float):
        return abs(math.sin(angle)) < ROUNDING
    return name in ("x", "y")


def _require(fits: bool) -> None:
    if not fits:
        raise UndecidedError("its copies cannot be followed")
