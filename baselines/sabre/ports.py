"""Making SABRE's gates and SWAPs on links real: telegates and teleportations, on empty ports.

A gate is a telegate. A SWAP is a teleportation for each of its qubits that holds a state, or three
telegates if each chip has only one empty qubit. A port is emptied by SWAPs from the nearest empty
qubit. They are undone only when SABRE's next move needs that, so a run of gates on one link pays
for them once.
"""

from itertools import pairwise

from baselines.routed.device import Device
from baselines.routed.gates import Gate
from baselines.routed.moves import Kind, Move, exchange
from baselines.sabre.coupling import tree_from
from baselines.sabre.routing import Routing


class FullChipError(Exception):
    """A link is used while one of its chips has no empty qubit to take the pair."""


def on_ports(routing: Routing, device: Device) -> list[Move]:
    """SABRE's moves in its order, with the SWAPs that empty ports. Raises `FullChipError`."""
    chips = _Chips(device, routing.starts)
    for kind, slots, gate in routing.moves:
        ports = routing.coupling.ports.get((slots[0], slots[-1]))
        if ports is None:
            chips.local(kind, slots, gate)
        elif gate is None:
            chips.remote_swap(slots[0], slots[1], *ports)
        else:
            chips.across(Kind.TELEGATE, slots[0], slots[1], *ports, gate)
    return [move for move in chips.moves if move is not None]


class _Chips:
    """A *slot* is a qubit as SABRE sees it, and starts on the physical qubit of that number.

    Emptying a port moves slots by SWAPs of our own. One of those is undone only when SABRE's next
    move needs that, so a run of gates on one link empties its ports once.
    """

    def __init__(self, device: Device, starts: list[int]) -> None:
        self.moves: list[Move | None] = []
        self._device, count = device, len(device.qpu_of)
        self._at, self._slot_on = list(range(count)), list(range(count))
        self._states = {slot: state for state, slot in enumerate(starts)}
        self._to_undo: list[list[tuple[int, int]]] = [[] for _ in device.qubits_of]
        self._moves_on: list[list[int]] = [[] for _ in range(count)]

    def local(self, kind: Kind, slots: tuple[int, ...], gate: Gate | None) -> None:
        if kind is Kind.SWAP and not any(slot in self._states for slot in slots):
            return
        while len(slots) == 2 and not self._is_beside(slots[0], self._at[slots[1]]):
            self._undo_last_on({self._at[slot] for slot in slots})
        if kind is Kind.SWAP:
            self._exchange(*slots)
        else:
            self._add(Move(kind, tuple(self._at[slot] for slot in slots), gate))

    def across(self, kind: Kind, a: int, b: int, near: int, far: int, gate: Gate | None) -> None:
        self._prepare(a, near)
        self._prepare(b, far)
        self._add(Move(kind, (self._at[a], near, far, self._at[b]), gate))

    def remote_swap(self, a: int, b: int, near: int, far: int) -> None:
        """A teleportation for each state, or three telegates if neither chip has room for that.

        Of two states, the first must go to a chip with a second empty qubit, for the second pair.
        """
        if a not in self._states:
            a, b, near, far = b, a, far, near
        if a not in self._states:
            return
        if b not in self._states:
            self._teleport(a, b, near, far)
            return
        here, there = self._way_to_second_empty(near), self._way_to_second_empty(far)
        if not here and not there:
            self.across(Kind.REMOTE_SWAP, a, b, near, far, None)
            exchange(self._states, a, b)
            return
        if not there or 0 < here < there:
            a, b, near, far = b, a, far, near
        self._prepare(b, far)
        spare = self._slot_on[far]
        self._teleport(a, spare, near, far)
        self._exchange(spare, b)
        self._empty(far, spare)
        self._teleport(spare, a, far, near)

    def _teleport(self, source: int, target: int, near: int, far: int) -> None:
        self._prepare(source, near)
        while self._at[target] != far and self._undo_last_on({self._at[target], far}):
            pass
        for a, b in pairwise(self._path(self._at[target], far)):
            self._displace(a, b)
        self._add(Move(Kind.TELEPORT, (self._at[source], near, far)))
        exchange(self._states, source, target)

    def _prepare(self, slot: int, port: int) -> None:
        """Make the port empty, with the slot beside it."""
        while self._holds(port) or not self._is_beside(slot, port):
            if not self._undo_last_on({self._at[slot], port}):
                self._empty(port, slot)

    def _empty(self, port: int, slot: int) -> None:
        """As `_prepare`, by new SWAPs: the nearest empty qubit comes first, and then the slot."""
        empty = self._empty_qubits(port)
        if not empty:
            raise FullChipError
        for a, b in pairwise(self._path(empty[0], port)):
            self._displace(a, b)
        for a, b in pairwise(self._path(self._at[slot], port)[:-1]):
            self._displace(a, b)

    def _way_to_second_empty(self, port: int) -> int:
        """Its distance from the port, or 0 if the chip has none."""
        empty = self._empty_qubits(port)
        return len(self._path(empty[1], port)) - 1 if len(empty) > 1 else 0

    def _empty_qubits(self, port: int) -> list[int]:
        return [qubit for qubit in tree_from(self._device, [port]) if not self._holds(qubit)]

    def _path(self, start: int, end: int) -> list[int]:
        before, path = tree_from(self._device, [end]), [start]
        while path[-1] != end:
            path.append(before[path[-1]])
        return path

    def _holds(self, qubit: int) -> bool:
        return self._slot_on[qubit] in self._states

    def _is_beside(self, slot: int, qubit: int) -> bool:
        return self._at[slot] in self._device.neighbours[qubit]

    def _undo_last_on(self, qubits: set[int]) -> bool:
        """Undo our last SWAP on any of them, after the later ones that stand on it, if any."""
        swaps = self._to_undo[self._device.qpu_of[min(qubits)]]
        found = [i for i, swap in enumerate(swaps) if not qubits.isdisjoint(swap)]
        if not found:
            return False
        chain, touched = [], set(swaps[found[-1]])
        for index in range(found[-1], len(swaps)):
            if not touched.isdisjoint(swaps[index]):
                touched.update(swaps[index])
                chain.append(index)
        for index in reversed(chain):
            self._move_slots(*swaps.pop(index))
        return True

    def _displace(self, a: int, b: int) -> None:
        self._to_undo[self._device.qpu_of[a]].append((a, b))
        self._move_slots(a, b)

    def _move_slots(self, a: int, b: int) -> None:
        if self._holds(a) or self._holds(b):
            self._swap(a, b)
        self._slot_on[a], self._slot_on[b] = self._slot_on[b], self._slot_on[a]
        self._at[self._slot_on[a]], self._at[self._slot_on[b]] = a, b

    def _exchange(self, first: int, second: int) -> None:
        """The states of two slots that are side by side."""
        self._swap(self._at[first], self._at[second])
        exchange(self._states, first, second)

    def _swap(self, a: int, b: int) -> None:
        """It cancels the same SWAP just before it."""
        on_a, on_b, move = (
            self._moves_on[a],
            self._moves_on[b],
            Move(Kind.SWAP, (min(a, b), max(a, b))),
        )
        if on_a and on_a[-1:] == on_b[-1:] and self.moves[on_a[-1]] == move:
            self.moves[on_a.pop()] = None
            on_b.pop()
        else:
            self._add(move)

    def _add(self, move: Move) -> None:
        for qubit in move.qubits:
            self._moves_on[qubit].append(len(self.moves))
        self.moves.append(move)
