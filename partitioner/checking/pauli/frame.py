"""A state as a Clifford T, after a stack S of Pauli rotations: T S |ψ⟩|0…0⟩.

The first *virtual* qubits hold |ψ⟩, and the rest are the ancillas in |0⟩. T is kept as each
physical qubit's X and Z, pulled back to the virtual ones. A new rotation is added to its twin in
the stack if it commutes with all above that. Whole quarter turns go to T.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from functools import reduce
from operator import or_

from partitioner.checking.parities import Terms
from partitioner.checking.pauli.blocks import Shorter, shorten
from partitioner.checking.pauli.stack import Entry, Stack
from partitioner.checking.pauli.strings import IDENTITY, Pauli, anticommute, product, unsigned
from partitioner.checking.verdict import UndecidedError

NEGLIGIBLE = 1e-12  # an angle that is the rounding of the arithmetic
SLIGHT = 1e-10  # one that is neglected once it is in the way
_QUARTER = math.pi / 2


class Frame:
    """
    Attributes:
        rows: X and then Z of each physical qubit, pulled back through T.
        data: The virtual qubits that hold |ψ⟩, as bits.
        busy: The ancillas on which a rotation in the stack has an X, which may not be in |0⟩.
        neglected: A bound on the error so far, in the operator norm.
        position: That of the instruction at hand, for the entries that it changes.
        changed: The entries that were pushed or changed since blocks were last looked for.
    """

    def __init__(self, virtual_of: Sequence[int], data_qubits: int) -> None:
        self.rows: list[Pauli] = [
            row for v in virtual_of for row in ((1 << v, 0, 0), (0, 1 << v, 0))
        ]
        self.data, self.busy = (1 << data_qubits) - 1, 0
        self.stack, self.terms = Stack(len(virtual_of)), Terms()
        self.neglected, self.position = 0.0, -1
        self.changed: list[Entry] = []
        # All the rows that have an X on an ancilla, and perhaps others.
        self._off_data = set(range(len(self.rows)))
        self._on_ancillas: dict[Entry, None] = {}
        self._signed: dict[Entry, None] = {}  # the distributed circuit's, with variable signs

    def reduced(self, pauli: Pauli) -> Pauli:
        """Without a Z on any ancilla that is in |0⟩."""
        return pauli[0], pauli[1] & (self.data | self.busy | pauli[0]), pauli[2]

    def rotate(self, pauli: Pauli, angle: float, crossing: Collection[int] | None = None) -> None:
        """`crossing` are the rows that anticommute with it, if they are known."""
        quarters = round(angle / _QUARTER)
        rest = angle - quarters * _QUARTER
        if abs(rest) <= NEGLIGIBLE:
            self.neglected += abs(rest) / 2
        elif (short := self.reduced(pauli))[0] or short[1]:
            sign = -1 if short[2] & 1 else 1
            quarters += sign * self._add(
                Entry(unsigned(short), sign * rest, self.position), _QUARTER
            )
        if quarters & 3:
            self._turn(pauli, quarters & 3, crossing)

    def phase(self, paulis: Sequence[Pauli], angle: float) -> None:
        """Add the angle to the phase where all these commuting Paulis are −1.

        Up to three are multiplied out, so that a Toffoli cancels any spelling of itself.
        """
        controls = [p for p in dict.fromkeys(map(self.reduced, paulis)) if p != (0, 0, 1)]
        if IDENTITY in controls or not any(x or z for x, z, _ in controls):
            return
        if len(controls) > 3:
            if any(x & ~self.data for x, _, _ in controls):
                raise UndecidedError("a many-controlled gate acts on half of a pair", self.position)
            self._add(
                Entry(IDENTITY, math.remainder(angle, math.tau), self.position, controls), math.tau
            )
            return
        parts = [(IDENTITY, -2 * angle)]
        for control in controls:
            parts = [x for p, a in parts for x in ((p, a / 2), (product(p, control), -a / 2))]
        for part in parts[1:]:
            self.rotate(*part)

    def swap(self, first: int, second: int) -> None:
        rows, a, b = self.rows, 2 * first, 2 * second
        rows[a : a + 2], rows[b : b + 2] = rows[b : b + 2], rows[a : a + 2]
        self._off_data.update((a, a + 1, b, b + 1))

    def toss(self, qubit: int) -> int | None:
        """The outcome of measuring a physical qubit, if that is a fair coin whatever |ψ⟩ is."""
        x, z, sign = self.rows[2 * qubit + 1]
        if not (free := x & ~(self.data | self.busy)):
            return None
        coin, ancilla = self.terms.toss(self.position), free & -free
        # With Z = 1 on the ancilla, the projector on Q = ±1 acts as the Clifford (1 ± Q Z)/√2.
        rows, data = self.rows, self.data
        self._off_data = {i for i in self._off_data if i < len(rows) and rows[i][0] > data}
        crossing = {i for i in self._off_data if rows[i][0] & ancilla} ^ {2 * qubit}
        self._turn(product((x, z, sign ^ coin), (0, ancilla, 0), 1), 1, crossing)
        return coin

    def is_reachable(self, entry: Entry) -> bool:
        """Whether it commutes with all above it."""
        for other in self.stack.in_the_way((entry.pauli, *entry.controls), entry):
            if other.outcome is not None or abs(other.angle) > SLIGHT:
                return False
            self.neglect(other)
        return True

    def neglect(self, entry: Entry) -> None:
        self.neglected += abs(entry.angle) / (1 if entry.controls else 2)
        self.remove(entry)

    def remove(self, entry: Entry) -> None:
        self.stack.remove(entry)
        self._signed.pop(entry, None)
        if entry in self._on_ancillas:
            del self._on_ancillas[entry]
            self.busy = reduce(or_, (e.pauli[0] for e in self._on_ancillas), 0) & ~self.data

    def shorten(self, least: int, most_generators: int) -> None:
        """The blocks around the rotations that did not cancel."""
        for entry in self.changed.copy():
            if entry in self.stack and (
                found := shorten(self.stack, entry, least, most_generators)
            ):
                self._replace(found)
        if self._on_ancillas:
            self._reduce_again()
        self.changed.clear()

    def free_terms(self, values: Iterable[int]) -> None:
        """Those that neither these values nor the state depend on."""
        signed = (p for entry in self._signed for p in (entry.pauli, *entry.controls))
        paulis = [*self.rows, *signed]
        self.terms.keep_only(reduce(or_, (pauli[2] for pauli in paulis), reduce(or_, values, 0)))

    def _add(self, new: Entry, unit: float) -> int:
        """Returns the whole units that its twin's angle came to have, which are left to do."""
        twins, units = self.stack.twins(new.key), 0
        if twins and self.is_reachable(entry := twins[-1]):
            units = round((entry.angle + new.angle) / unit)
            entry.angle += new.angle - units * unit
            entry.position = max(entry.position, self.position)
        else:
            self.stack.push(entry := new)
            x, z, sign = new.pauli
            if (x | z) & ~self.data:
                self._on_ancillas[entry] = None
                self.busy |= x & ~self.data
            if (sign or new.controls) and self.position >= 0:
                self._signed[entry] = None
        if abs(entry.angle) <= NEGLIGIBLE:
            self.neglect(entry)
        elif not entry.controls:
            self.changed.append(entry)
        return units

    def _turn(self, pauli: Pauli, quarters: int, crossing: Collection[int] | None) -> None:
        """T gains these quarter turns. exp(iπP/4) R exp(−iπP/4) = iPR, if they anticommute."""
        rows, (x, z, _) = self.rows, pauli
        if crossing is None:
            near = (i for i, row in enumerate(rows) if row[0] & z or row[1] & x)
            crossing = [i for i in near if anticommute(rows[i], pauli)]
        if x > self.data:
            self._off_data.update(crossing)
        for i in crossing:
            row = rows[i]
            rows[i] = (
                (row[0], row[1], row[2] ^ 1) if quarters == 2 else product(pauli, row, quarters)
            )

    def _replace(self, block: Shorter) -> None:
        for entry in block.members:
            self.remove(entry)
        self.neglected += block.neglected
        if any(image != (IDENTITY, 0) for image in block.images):
            support = reduce(or_, (x | z for x, z, _ in block.generators))
            for i, row in enumerate(self.rows):
                if (row[0] | row[1]) & support:
                    crossed = sum(anticommute(row, g) << k for k, g in enumerate(block.generators))
                    factor, power = block.images[crossed]
                    self.rows[i] = product(factor, row, power)
                    self._off_data.add(i)
        self._rotate_in_turn(block.rotations)

    def _rotate_in_turn(self, rotations: list[tuple[Pauli, float]]) -> None:
        """Those that wait are rows meanwhile, so that they follow any change of T."""
        self.rows += [pauli for pauli, _ in reversed(rotations)]
        for _, angle in rotations:
            self.rotate(self.rows.pop(), angle)

    def _reduce_again(self) -> None:
        """The rotations that kept a Z on an ancilla which is now back in |0⟩."""
        for entry in reversed(list(self._on_ancillas)):
            is_stale = entry in self.stack and self.reduced(entry.pauli) != entry.pauli
            if is_stale and self.is_reachable(entry):
                self.remove(entry)
                self.rotate(entry.pauli, entry.angle)
