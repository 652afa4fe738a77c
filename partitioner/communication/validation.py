"""Checking that a placement can be realised, whichever method made it."""

from collections.abc import Mapping, Sequence
from operator import length_hint

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import (
    claims_of,
    earliest_layers,
    neighbours_of,
    precedence_of,
    wires_of,
)
from partitioner.compiled import Array
from partitioner.errors import PlacementError
from partitioner.networks.network import Network
from partitioner.placement import Assignment, Placement, homes_of_operands


def spellings_of(circuit: LayeredCircuit, placement: Placement) -> list[LayeredCircuit]:
    """From the input to the circuit that was placed, by the steps of the method's rewrite."""
    if not isinstance(placement, Placement):
        raise PlacementError(f"The method returned {type(placement).__name__}, not a Placement.")
    if placement.circuit is None or placement.circuit is circuit:
        return [circuit]
    steps = placement.steps if isinstance(placement.steps, Sequence) else [placement.steps]
    spellings = [circuit, *steps, placement.circuit]
    for spelling in spellings:
        if not isinstance(spelling, LayeredCircuit):
            kind = type(spelling).__name__
            raise PlacementError(f"A rewritten circuit must be what `lower` gives, not a {kind}.")
        if (spelling.qubits, spelling.clbits) != (circuit.qubits, circuit.clbits):
            raise PlacementError(
                f"A rewritten circuit has {spelling.qubits} qubits and {spelling.clbits} classical "
                f"bits, but the input has {circuit.qubits} and {circuit.clbits}."
            )
    return spellings


def validated(circuit: LayeredCircuit, network: Network, placement: Placement) -> Assignment:
    if not isinstance(placement.details, Mapping):
        kind = type(placement.details).__name__
        raise PlacementError(f"The placement's details are a {kind}, not a dictionary.")
    own_layers = placement.layer is not None
    layers = max(1, length_hint(placement.home)) if own_layers else circuit.depth
    home = _integers("home", placement.home, (layers, circuit.qubits), network.qpus, np.int8)
    site = _integers("site", placement.site, circuit.gates.shape, network.qpus, np.int8)
    layer = circuit.layer
    if own_layers:
        layer = _integers("layer", placement.layer, layer.shape, layers, np.int32)
        _check_order(circuit, layer)
    _check_capacity(home, network)
    sites, is_wide = homes_of_operands(circuit, home, layer), circuit.operands.is_wide
    sites[~is_wide] = np.repeat(site, 2)
    if (wide := placement.wide_site) is not None:
        sites[is_wide] = _integers("wide_site", wide, circuit.wide.row.shape, network.qpus, np.int8)
    return Assignment(home, sites, layer, bool(placement.share_links))


def _integers(name: str, values: object, shape: tuple[int, ...], end: int, dtype: type) -> Array:
    try:
        array = np.asarray(values)
    except ValueError:  # its rows differ in length
        raise PlacementError(f"The placement's {name} is not an array of shape {shape}.") from None
    if array.shape != shape:
        raise PlacementError(f"The placement's {name} has the shape {array.shape}, not {shape}.")
    if array.size and array.dtype.kind not in "iu":
        raise PlacementError(f"The placement's {name} holds {array.dtype} values, not integers.")
    outside = np.argwhere((array < 0) | (array >= end))
    if len(outside):
        index = outside[0].tolist()
        raise PlacementError(
            f"The placement's {name}{index} is {array[tuple(index)]}, outside 0 to {end - 1}."
        )
    return np.array(array, dtype, order="C")


def _check_order(circuit: LayeredCircuit, layer: Array) -> None:
    """Diagonal gates may change places, but a qubit has one operation in a layer."""
    wires = wires_of(circuit.operations, circuit.qubits, circuit.clbits)
    if np.array_equal(earliest_layers(wires, layer), layer):
        return
    task, wire, is_exclusive = claims_of(wires, circuit.qubits, circuit.diagonal)
    task_on, qubit = task[wire < circuit.qubits], wire[wire < circuit.qubits]
    by_layer = neighbours_of(task_on, qubit, layer[task_on])[:2]
    earlier, later = np.hstack([precedence_of(task, wire, is_exclusive), by_layer])
    if len(early := np.flatnonzero(layer[earlier] >= layer[later])):
        first = early[later[early].argmin()]
        raise PlacementError(
            f"The placement puts operation {later[first]} in layer {layer[later[first]]}, "
            f"but it depends on an operation in layer {layer[earlier[first]]}."
        )


def _check_capacity(home: Array, network: Network) -> None:
    """A QPU that holds the whole circuit all the time needs no qubit for pairs."""
    if network.qpu_qubits and home.size and home.min() == home.max():
        network = Network(network.qpu_qubits)
    for qpu, capacity in enumerate(network.capacities):
        load = np.count_nonzero(home == qpu, axis=1)
        layer = int(load.argmax())
        if int(load[layer]) > capacity:
            raise PlacementError(
                f"The placement puts {load[layer]} qubits on QPU {qpu} in layer {layer}, "
                f"above its capacity of {capacity}."
            )
