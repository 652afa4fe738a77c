"""Hermitian Pauli operators as three integers.

Bit q of the first two says whether qubit q has an X and a Z; both make a Y. The third is the sign,
as a parity of classical variables (see `parities.py`), whose bit 0 is the constant 1.
"""

from collections.abc import Iterator

Pauli = tuple[int, int, int]
IDENTITY: Pauli = (0, 0, 0)


def anticommute(first: Pauli, second: Pauli) -> int:
    return (first[0] & second[1] ^ first[1] & second[0]).bit_count() & 1


def product(first: Pauli, second: Pauli, power: int = 0) -> Pauli:
    """i^power × first × second, which must be Hermitian.

    >>> x, y, z = (1, 0, 0), (1, 1, 0), (0, 1, 0)
    >>> product(x, z, 1) == y
    True
    """
    (x1, z1, sign1), (x2, z2, sign2) = first, second
    x, z = x1 ^ x2, z1 ^ z2
    power += (x1 & z1).bit_count() + (x2 & z2).bit_count() - (x & z).bit_count()
    return x, z, sign1 ^ sign2 ^ (power >> 1 ^ (z1 & x2).bit_count()) & 1


def unsigned(pauli: Pauli) -> Pauli:
    """Without the constant part of its sign."""
    return (pauli[0], pauli[1], pauli[2] ^ 1) if pauli[2] & 1 else pauli


def bits_of(number: int) -> Iterator[int]:
    """The places of its ones, from the highest."""
    while number:
        place = number.bit_length() - 1
        yield place
        number ^= 1 << place
