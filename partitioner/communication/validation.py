"""Checking that a placement can be realised, whichever method made it."""

from collections.abc import Mapping, Sequence
from operator import length_hint

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import earliest_layers, wires_of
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
    earliest = earliest_layers(wires_of(circuit.operations, circuit.qubits, circuit.clbits), layer)
    early = np.flatnonzero(earliest != layer)
    if len(early):
        op = early[0]
        raise PlacementError(
            f"The placement puts operation {op} in layer {layer[op]}, "
            f"but it depends on an operation in layer {earliest[op] - 1}."
        )


def _check_capacity(home: Array, network: Network) -> None:
    for qpu, capacity in enumerate(network.capacities):
        load = np.count_nonzero(home == qpu, axis=1)
        layer = int(load.argmax())
        if int(load[layer]) > capacity:
            raise PlacementError(
                f"The placement puts {load[layer]} qubits on QPU {qpu} in layer {layer}, "
                f"above its capacity of {capacity}."
            )
