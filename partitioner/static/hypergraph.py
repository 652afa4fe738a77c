"""Static partitioning of the segment hypergraph with Mt-KaHyPar.

After Andrés-Martínez and Heunen, "Automated distribution of quantum circuits via hypergraph
partitioning" (2019). Qubits are vertices of weight 1, and gates vertices of weight 0. Each segment
is a hyperedge over its qubit and its gates, so the connectivity objective is the e-bit count.

The preset is DETERMINISTIC_QUALITY, as the others do not repeat even on one thread with one seed.
The first try numbers the vertices in the circuit's order, and the others shuffle them by the seed.
If an answer exceeds a capacity, the least busy qubits are moved.
"""

import threading
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.segments import segments_of
from partitioner.compiled import Array
from partitioner.errors import SkipError
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.network import Network
from partitioner.static.blocks import filled_in_order

_ONE_AT_A_TIME = threading.Lock()  # Mt-KaHyPar's random state and memory pool are global


class Static(NamedTuple):
    """`home` has the shape (qubits,), and `site` (operands,): a gate's are all the same."""

    home: Array
    site: Array
    ebits: int


class _Hyperedges(NamedTuple):
    """The segments that hold a gate: the segment and the gate of each operand, and their qubits."""

    of_operand: Array
    gate: Array
    qubit: Array


def partition_statically(
    circuit: LayeredCircuit, network: Network, seed: int, tries: int = 1
) -> Static:
    """The best of `tries` runs. Raises `SkipError` if Mt-KaHyPar is not installed.

    Only its deterministic presets repeat. The first run numbers the vertices in the circuit's
    order, which often reflects its structure; each other run shuffles them by the seed.
    """
    _library()
    everything = segments_of(circuit)
    used, of_operand = np.unique(everything.of_operand, return_inverse=True)
    operands = circuit.operands  # the CP gates are numbered first
    gate = np.unique(operands.row + len(circuit.layer) * operands.is_wide, return_inverse=True)[1]
    segments = _Hyperedges(of_operand, gate, everything.qubit[used])
    qubits, gates = circuit.qubits, len(operands.rows)
    capacities = np.array(network.capacities)
    if capacities.max() >= qubits:
        return _scored(segments, np.full(qubits + gates, capacities.argmax()), qubits)
    if not gates:
        return _scored(segments, filled_in_order(qubits, network), qubits)
    rng = np.random.default_rng([seed, 2])
    found = []
    for attempt in range(tries):
        label = rng.permutation(qubits + gates) if attempt else np.arange(qubits + gates)
        block = _run(segments, label, qubits, capacities, int(rng.integers(2**31)))
        _enforce_capacities(block[:qubits], capacities, segments)
        found.append(_scored(segments, block, qubits))
    return min(found, key=lambda static: static.ebits)


@cache
def _library() -> tuple[Any, Any]:
    try:
        import mtkahypar
    except ImportError:
        raise SkipError("Mt-KaHyPar is not installed: run `pip install mtkahypar`.") from None
    return mtkahypar, mtkahypar.initialize(1, False)


def _pins(segments: _Hyperedges, qubits: int) -> tuple[Array, Array]:
    """The hyperedge and the vertex of every pin. Gate g is vertex `qubits + g`."""
    edge = np.append(np.arange(len(segments.qubit)), segments.of_operand)
    return edge, np.append(segments.qubit, qubits + segments.gate)


def _run(segments: _Hyperedges, label: Array, qubits: int, capacities: Array, seed: int) -> Array:
    """(vertices,) the block of each vertex, from a run that knows vertex v as `label[v]`."""
    mtkahypar, session = _library()
    edge, vertex = _pins(segments, qubits)
    pins = label[vertex[np.lexsort((vertex, edge))]].tolist()
    ends = np.cumsum(np.bincount(edge)).tolist()
    edges = [pins[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    weights = np.zeros(len(label), int)
    weights[label[:qubits]] = 1
    with _ONE_AT_A_TIME:
        mtkahypar.set_seed(seed)
        context = session.context_from_preset(mtkahypar.PresetType.DETERMINISTIC_QUALITY)
        context.set_partitioning_parameters(len(capacities), 0.0, mtkahypar.Objective.KM1)
        context.set_individual_target_block_weights(capacities.tolist())
        context.logging = False
        graph = session.create_hypergraph(
            context, len(label), len(edges), edges, weights.tolist(), [1] * len(edges)
        )
        return np.array(graph.partition(context).get_partition())[label]


def _enforce_capacities(home: Array, capacities: Array, segments: _Hyperedges) -> None:
    """Mt-KaHyPar does not promise balance. Move the least busy qubits off an overfull QPU."""
    free = capacities - np.bincount(home, minlength=len(capacities))
    for qubit in np.argsort(np.bincount(segments.qubit, minlength=len(home)), kind="stable"):
        if free[home[qubit]] < 0:
            free[home[qubit]] += 1
            home[qubit] = free.argmax()
            free[home[qubit]] -= 1


def _scored(segments: _Hyperedges, block: Array, qubits: int) -> Static:
    edge, vertex = _pins(segments, qubits)
    spans = len(np.unique(edge.astype(np.int64) * MAX_QPUS + block[vertex]))
    block = block.astype(np.int8)
    return Static(block[:qubits], block[qubits + segments.gate], spans - len(segments.qubit))
