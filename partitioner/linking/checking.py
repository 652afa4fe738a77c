"""Checking that a placement can be realised, whichever method made it."""

from collections.abc import Mapping
from dataclasses import replace
from operator import length_hint

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.layering import earliest_layers, wires_of
from partitioner.compiled import Array
from partitioner.errors import PlacementError
from partitioner.networks.network import Network
from partitioner.placement import Placement


def checked(circuit: LayeredCircuit, network: Network, placement: Placement) -> Placement:
    """The placement with its layering filled in, in the array types that kernels expect."""
    if not isinstance(placement, Placement):
        raise PlacementError(f"The method returned {type(placement).__name__}, not a Placement.")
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
    return replace(placement, home=home, site=site, layer=layer)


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
