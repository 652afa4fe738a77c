"""Finding the input's classical bits among those of a distributed circuit."""

from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from partitioner.checking.verdict import UndecidedError
from partitioner.reading.readings import SCRATCH

_Groups = dict[Any, list[int]]


class Matchings(NamedTuple):
    """Each of `ways` gives the distributed circuit's cell for each output bit of the input."""

    ways: list[dict[int, int]]
    are_all: bool  # or else there are other ways, which are not tried


def matchings(
    original: QuantumCircuit, distributed: QuantumCircuit, written: Collection[int]
) -> Matchings:
    """Outcomes that a file does not keep are no output, but a compiler may treat them as one."""
    ours, scratch = _groups(original), original.metadata.get(SCRATCH)
    declared = {name: cells for name, cells in ours.items() if name != scratch}
    found = _matchings(original, declared, _groups(distributed), written)
    if declared != ours:
        with suppress(UndecidedError):
            found.ways.extend(_matchings(original, ours, _groups(distributed), written).ways)
    return found


def _matchings(
    original: QuantumCircuit, ours: _Groups, theirs: _Groups, written: Collection[int]
) -> Matchings:
    """By the register's name, and otherwise in order among the other registers of its size.

    A register is output whole if any of it is `written`, since its other bits show in the counts.
    """
    outputs = (cells for cells in ours.values() if any(cell in written for cell in cells))
    needed = sorted(cell for cells in outputs for cell in cells)
    named: dict[int, int] = {}
    wanted = defaultdict(list)
    for name, cells in ours.items():
        if len(theirs.get(name, ())) >= len(cells):
            named.update(zip(cells, theirs.pop(name), strict=False))
        else:
            wanted[len(cells)].append(cells)
    ways, are_all, choices = [dict(named), dict(named)], True, 0
    for size, groups in wanted.items():
        if not any(cell in written for cells in groups for cell in cells):
            continue
        offered = [cells for cells in theirs.values() if len(cells) == size]
        if len(offered) < len(groups):
            offered = [cells for cells in theirs.values() if len(cells) >= size]
            are_all = False
        surplus = len(offered) - len(groups)
        choices += surplus * len(groups)
        for way, chosen in zip(ways, (offered, offered[max(surplus, 0) :]), strict=True):
            for cells, others in zip(groups, chosen, strict=False):
                way.update(zip(cells, others, strict=False))
    ways = [{cell: way[cell] for cell in needed if cell in way} for way in ways]
    ways = [way for way in ways if len(set(way.values())) == len(needed)]
    if not ways:
        missing = bit_name(original, next(cell for cell in needed if cell not in named))
        raise UndecidedError(f"it has no classical bit for the input's {missing}")
    return Matchings(ways[:1] if ways[0] == ways[-1] else ways, are_all and choices <= 1)


def bit_name(circuit: QuantumCircuit, cell: int) -> str:
    found = circuit.find_bit(circuit.clbits[cell - 1]).registers
    return f"{found[0][0].name}[{found[0][1]}]" if found else f"bit {cell - 1}"


def _groups(circuit: QuantumCircuit) -> _Groups:
    """The cells of each loose bit, and by name of each register that is no alias."""
    cell_of = {bit: cell for cell, bit in enumerate(circuit.clbits, 1)}
    registers = {}
    for register in circuit.cregs:
        if len(register) and all(bit in cell_of for bit in register):
            registers[register.name] = [cell_of.pop(bit) for bit in register]
    return {bit: [cell] for bit, cell in cell_of.items()} | registers
