"""The stabilizer group of the ancillas, and what it leaves to each QPU.

The Paulis on one QPU that commute with the group are those through which that QPU can act on the
data alone. It *holds* as many qubits as there are anticommuting pairs among them. A copy adds only
a Z, so a qubit that has one is held by no QPU.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from functools import reduce
from operator import or_

from partitioner.checking.pauli.strings import Pauli, anticommute, bits_of


class Stabilizers:
    """Without signs. Bit g of `x[q]` or of `z[q]` says that generator g has that Pauli on q."""

    def __init__(self, qubits: int, inputs: Container[int | None]) -> None:
        self.x, self.z = [0] * qubits, [(q not in inputs) << q for q in range(qubits)]

    def clashes(self, x: Iterable[int] = (), z: Iterable[int] = ()) -> int:
        """The generators that anticommute with the product of these."""
        found = 0
        for column, qubits in ((self.z, x), (self.x, z)):
            for qubit in qubits:
                found ^= column[qubit]
        return found

    def multiply(self, generators: int, x: Iterable[int] = (), z: Iterable[int] = ()) -> None:
        for column, qubits in ((self.x, x), (self.z, z)):
            for qubit in qubits:
                column[qubit] ^= generators

    def add(self, x: Iterable[int] = (), z: Iterable[int] = ()) -> None:
        used = reduce(or_, self.x) | reduce(or_, self.z)
        self.multiply(~used & (used + 1), x, z)

    def drop(self, clashes: int) -> list[int]:
        """Keep the subgroup that commutes with a Pauli. Returns the qubits of what was dropped."""
        pivot, support = clashes & -clashes, []
        for column in (self.x, self.z) if pivot else ():
            for qubit in [q for q, generators in enumerate(column) if generators & pivot]:
                column[qubit] ^= clashes
                support.append(qubit)
        return support

    def held(self, qubits: Iterable[int], without_x: Container[int] = ()) -> int:
        """Half the symplectic rank of the Paulis on these qubits that commute with the group."""
        pairs, singles = 0, []
        for q in qubits:
            if q in without_x:
                singles.append((self.x[q], 0, 1 << q))
            elif self.x[q] or self.z[q]:
                singles += (self.x[q], 0, 1 << q), (self.z[q], 1 << q, 0)
            else:
                pairs += 1
        commuting, pivots = [], dict[int, tuple[int, int, int]]()
        for clashes, x, z in singles:
            while clashes and (row := pivots.get(clashes.bit_length())):
                clashes, x, z = clashes ^ row[0], x ^ row[1], z ^ row[2]
            if clashes:
                pivots[clashes.bit_length()] = clashes, x, z
            else:
                commuting.append((x, z, 0))
        return pairs + _pairs_among(commuting)

    def shared_pairs(self, qubits: Sequence[int]) -> int:
        """The Bell pairs between these qubits and the rest, up to gates on either side."""
        parts = defaultdict[int, list[int]](lambda: [0, 0])  # of each generator, on these qubits
        for side, column in enumerate((self.x, self.z)):
            for qubit in qubits:
                for generator in bits_of(column[qubit]):
                    parts[generator][side] |= 1 << qubit
        return _pairs_among([(x, z, 0) for x, z in parts.values()])


def _pairs_among(paulis: list[Pauli]) -> int:
    """By the symplectic Gram–Schmidt process, which ends once no X is left."""
    pairs = 0
    while first := next((pauli for pauli in paulis if pauli[0]), None):
        paulis.remove(first)
        if second := next((pauli for pauli in paulis if anticommute(first, pauli)), None):
            paulis.remove(second)
            paulis = [_commuting_with(first, second, pauli) for pauli in paulis]
            pairs += 1
    return pairs


def _commuting_with(first: Pauli, second: Pauli, pauli: Pauli) -> Pauli:
    for one, other in ((first, second), (second, first)):
        if anticommute(pauli, one):
            pauli = pauli[0] ^ other[0], pauli[1] ^ other[1], 0
    return pauli
