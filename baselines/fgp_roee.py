"""Fine-grained partitioning with relaxed overall extreme exchange.

After Baker, Duckering, Hoover and Chong, "Time-Sliced Quantum Circuit Partitioning for Modular
Architectures" (2020), arXiv:2005.12259. Every gate is made local by teleporting states.

- A *slice* is a layer that has a CP gate. A layer with more pairs than can be local at once is
  split.
- A gate in the slice must be local. A gate s slices ahead weighs 2⁻ˢ, up to 50 slices.
- From the last slice's homes, the best pair of slots is exchanged until the slice is local. An
  empty slot counts as a qubit. If no one exchange helps, a gate's qubits meet on a third QPU.
- The start fills the QPUs in qubit order, and the first slice's homes are free.
- Each qubit that changes QPU costs one e-bit. Ties go to the lowest qubit.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from partitioner import LayeredCircuit, Network, Placement, SkipError
from partitioner.compiled import Array, kernel, step
from partitioner.placement import warm_up_circuit
from partitioner.static.blocks import filled_in_order

# Weights are integers, so that ties are exact. A gate s slices ahead weighs 2^(_HORIZON − s), and
# one in the slice itself more than all the others together.
_HORIZON = 50
_NOW = 1 << (_HORIZON + 6)
_EMPTY = -1


@dataclass(frozen=True)
class FgpRoee:
    """FGP-rOEE. It makes no random choice, so the seed has no effect."""

    def warm_up(self) -> None:
        _compile_kernels()

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement:
        capacities = np.minimum(network.capacities, circuit.qubits)
        pairs_at_once = int(np.sum(capacities // 2))
        if len(circuit.gates) and not pairs_at_once:
            beside = " beside those that it keeps for pairs" if network.qpu_qubits else ""
            raise SkipError(
                f"FGP-rOEE runs every gate locally, and no QPU holds two qubits{beside}."
            )
        layer = _split_layers(circuit, max(1, pairs_at_once))
        gate_layer, (a, b) = layer[circuit.gates], circuit.pairs.T
        # A slice is a layer with a gate. Qubits stay put through the layers between slices.
        layer_of_slice, gate_slice = np.unique(gate_layer, return_inverse=True)
        partner = np.full((max(1, len(layer_of_slice)), circuit.qubits), -1, np.int32)
        partner[gate_slice, a], partner[gate_slice, b] = b, a
        start = filled_in_order(circuit.qubits, network)
        last_slice = np.searchsorted(
            layer_of_slice[1:], np.arange(layer.max(initial=0) + 1), "right"
        )
        home = _place_slices(_machine(partner, start, capacities))[last_slice]
        return Placement(home=home, site=home[gate_layer, a], layer=layer, share_links=False)


def _split_layers(circuit: LayeredCircuit, pairs_at_once: int) -> Array:
    """(operations,) the layer of each, once layers with more pairs than can be local are split."""
    gate_layer = circuit.layer[circuit.gates]
    part = (np.arange(len(gate_layer)) - np.searchsorted(gate_layer, gate_layer)) // pairs_at_once
    parts = np.ones(circuit.depth, np.int64)
    np.maximum.at(parts, gate_layer, part + 1)
    layer = (np.cumsum(parts) - parts)[circuit.layer]
    layer[circuit.gates] += part
    return layer


class _Machine(NamedTuple):
    """The assignment of qubits to slots, and the weights of the slice in hand.

    Attributes:
        partner: (slices, qubits) the other qubit of each qubit's gate, or −1.
        first_slot: (QPUs + 1,) QPU p has the slots `first_slot[p]:first_slot[p + 1]`.
        occupant: (slots,) the qubit in each slot, or `_EMPTY`.
        slot, home: (qubits,) where each qubit is.
        pull: (qubits, QPUs) the weight between a qubit and all the qubits on a QPU.
        weight: (qubits,) scratch for the weights between one qubit and each other; otherwise 0.
    """

    partner: Array
    first_slot: Array
    occupant: Array
    slot: Array
    home: Array
    pull: Array
    weight: Array


def _machine(partner: Array, home: Array, capacities: Array) -> _Machine:
    qubits = np.arange(len(home))
    first_slot = np.append(0, np.cumsum(capacities))
    slot = first_slot[home] + qubits - np.searchsorted(home, home)
    occupant = np.full(first_slot[-1], _EMPTY)
    occupant[slot] = qubits
    pull = np.zeros((len(home), len(capacities)), np.int64)
    return _Machine(partner, first_slot, occupant, slot, home, pull, np.zeros(len(home), np.int64))


@kernel
def _place_slices(machine: _Machine) -> Array:
    """(slices, qubits) the homes. Each slice starts from the last, and stops once it is local."""
    home = np.empty(machine.partner.shape, np.int8)
    for t in range(len(home)):
        if _first_split(machine, t) >= 0:
            machine.pull[:] = 0
            for qubit in range(len(machine.home)):
                _add_pull(machine, t, qubit, 1)
        while _first_split(machine, t) >= 0:
            _exchange_best(machine, t)
        for qubit in range(len(machine.home)):
            home[t, qubit] = machine.home[qubit]
    return home


@step
def _is_split(machine: _Machine, t: int, qubit: int) -> bool:
    other = machine.partner[t, qubit]
    return other >= 0 and machine.home[other] != machine.home[qubit]


@step
def _first_split(machine: _Machine, t: int) -> int:
    for qubit in range(len(machine.home)):
        if _is_split(machine, t, qubit):
            return qubit
    return -1


@step
def _weight(ahead: int) -> int:
    return 1 << (_HORIZON - ahead) if ahead else _NOW


@step
def _add_pull(machine: _Machine, t: int, qubit: int, sign: int) -> None:
    """Add or withdraw the pull that `qubit` exerts, from its home, on its partners."""
    for ahead in range(min(_HORIZON + 1, len(machine.partner) - t)):
        other = machine.partner[t + ahead, qubit]
        if other >= 0:
            machine.pull[other, machine.home[qubit]] += sign * _weight(ahead)


@step
def _add_weights(machine: _Machine, t: int, qubit: int, sign: int) -> None:
    for ahead in range(min(_HORIZON + 1, len(machine.partner) - t)):
        other = machine.partner[t + ahead, qubit]
        if other >= 0:
            machine.weight[other] += sign * _weight(ahead)


@step
def _best_slot(machine: _Machine, t: int, qubit: int, qpu: int) -> tuple[int, int]:
    """The best slot of `qpu` for `qubit` to exchange with, and the weight that this uncuts."""
    source, pull = machine.home[qubit], machine.pull
    _add_weights(machine, t, qubit, 1)
    best, best_gain = -1, 0
    for slot in range(machine.first_slot[qpu], machine.first_slot[qpu + 1]):
        other = machine.occupant[slot]
        gain = 0
        if other != _EMPTY:
            gain = pull[other, source] - pull[other, qpu] - 2 * machine.weight[other]
        if best < 0 or gain > best_gain:
            best, best_gain = slot, gain
    _add_weights(machine, t, qubit, -1)
    return best, best_gain + pull[qubit, qpu] - pull[qubit, source]


@step
def _exchange_best(machine: _Machine, t: int) -> None:
    """Make the exchange with the highest gain. It takes a qubit of a split gate to its partner."""
    best_qubit, best_qpu, best_slot, best_gain = -1, -1, -1, _NOW // 2
    for qubit in range(len(machine.home)):
        if _is_split(machine, t, qubit):
            qpu = machine.home[machine.partner[t, qubit]]
            slot, gain = _best_slot(machine, t, qubit, qpu)
            if gain > best_gain:
                best_qubit, best_qpu, best_slot, best_gain = qubit, qpu, slot, gain
    if best_qubit >= 0:
        _exchange(machine, t, best_qubit, best_qpu, best_slot)
    else:
        _meet_elsewhere(machine, t, _first_split(machine, t))


@step
def _meet_elsewhere(machine: _Machine, t: int, qubit: int) -> None:
    """No one exchange helps, as both homes are full of local pairs: move the gate to a third QPU.

    Some QPU has two slots outside its local pairs, since the slice's pairs can all be local.
    """
    best_qpu, best_gain = -1, 0
    for qpu in range(len(machine.first_slot) - 1):
        spare = 0
        for other in machine.occupant[machine.first_slot[qpu] : machine.first_slot[qpu + 1]]:
            spare += (
                other == _EMPTY or machine.partner[t, other] < 0 or _is_split(machine, t, other)
            )
        if spare >= 2:
            gain = _best_slot(machine, t, qubit, qpu)[1]
            if best_qpu < 0 or gain > best_gain:
                best_qpu, best_gain = qpu, gain
    _exchange(machine, t, qubit, best_qpu, _best_slot(machine, t, qubit, best_qpu)[0])


@step
def _exchange(machine: _Machine, t: int, qubit: int, qpu: int, slot: int) -> None:
    other, source, vacated = machine.occupant[slot], machine.home[qubit], machine.slot[qubit]
    machine.occupant[slot], machine.occupant[vacated] = qubit, other
    _move(machine, t, qubit, qpu, slot)
    if other != _EMPTY:
        _move(machine, t, other, source, vacated)


@step
def _move(machine: _Machine, t: int, qubit: int, qpu: int, slot: int) -> None:
    _add_pull(machine, t, qubit, -1)
    machine.home[qubit], machine.slot[qubit] = qpu, slot
    _add_pull(machine, t, qubit, 1)


@cache
def _compile_kernels() -> None:
    FgpRoee().place(warm_up_circuit(), Network([2, 2]), seed=0)
