"""Where each operation runs, and where each of its operands is read.

An operand is read at its *site*, on the qubit or on a copy. A gate runs at its *root*. If its sites
differ, which only a wide gate's may, a reduction of function copies joins them.
"""

from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.reductions import Reduction, reduction
from partitioner.communication.schedule import ACTION, ROW, RUN, VALUE
from partitioner.compiled import Array
from partitioner.errors import NoRoomError
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.network import Network
from partitioner.placement import Assignment, homes_of_operands


class Sited(NamedTuple):
    """For kernels. Row r has the operands `start[r]:start[r + 1]`, with those on its root last.

    Attributes:
        qubit, site: (operands,) of the gates on several qubits.
        remote: How many of those are read on a copy.
        root: (operations,) the QPU that runs each, or −1 for a barrier.
        anchored: (operations,) the qubit whose segment it ends, or −1.
        reduction: (operations,) the number of its reduction, or 0 if it needs none.
        needs: (reductions, QPUs) the communication qubits that each takes.
    """

    start: Array
    qubit: Array
    site: Array
    remote: int
    root: Array
    anchored: Array
    reduction: Array
    needs: Array


def sited(
    circuit: LayeredCircuit, network: Network, given: Assignment
) -> tuple[Array, Sited, list[Reduction]]:
    """First come the sites in the circuit's order of operands, as the limits may change some."""
    operands, first = circuit.operands, circuit.operations.qubits[:, 0]
    site, home = given.site.astype(np.int8), homes_of_operands(circuit, given.home, given.layer)
    room = room_for_copies(network, given.home)
    if 1 in network.comm_qubits:  # a gate at a third QPU needs two
        at = np.flatnonzero(~operands.is_wide).reshape(-1, 2)
        is_short = room[given.layer[circuit.gates], site[at[:, 0]]] < 2
        at = at[is_short & (site != home)[at].all(axis=1)]
        site[at] = home[at[:, 1:]]
    root = np.where(first < 0, np.int8(-1), given.home[given.layer, first])
    root[operands.row] = site
    numbers, order = np.zeros(len(root), np.int32), np.arange(len(site))
    reductions = [Reduction(np.full((1, 5), RUN, np.int32), np.zeros(network.qpus, np.int64))]
    if len(rows := circuit.wide.rows):
        if network.gates_per_copy:
            raise NoRoomError("Under `gates_per_copy`, a placed circuit cannot have wide gates.")
        wide, limit = operands.is_wide, room[given.layer[rows]]
        fitted = _fitted(circuit, network, site[wide], home[wide], limit, reductions)
        site[wide], root[rows], numbers[rows] = fitted
        order = np.lexsort((site == root[operands.row], operands.row))
    gates = Sited(
        start=operands.start,
        qubit=operands.qubit[order],
        site=site[order],
        remote=int(np.count_nonzero(site != home)),
        root=root,
        anchored=np.where(circuit.anchor, first, -1),
        reduction=numbers,
        needs=np.array([one.needs for one in reductions]),
    )
    return site, gates, reductions


def room_for_copies(network: Network, home: Array) -> Array:
    """(layers, QPUs) the qubits that may hold a copy or half a pair."""
    if network.qpu_qubits:
        loads = [np.count_nonzero(home == qpu, axis=1) for qpu in range(network.qpus)]
        return np.array(network.qpu_qubits) - np.column_stack(loads)
    limits = np.array([most or 2**30 for most in network.comm_qubits])
    return np.broadcast_to(limits, (len(home), network.qpus))


def with_function_copies(
    steps: Array, gates: Sited, reductions: list[Reduction], qubits: int
) -> Array:
    """Each gate's reduction goes directly around it."""
    if len(reductions) == 1:
        return steps
    number = np.where(steps[:, ACTION] == RUN, gates.reduction[steps[:, ROW]], 0)
    lengths = np.array([len(one.steps) for one in reductions])
    old = np.repeat(np.arange(len(steps)), lengths[number])
    within = np.arange(len(old)) - np.searchsorted(old, old)
    table = np.concatenate([one.steps for one in reductions])
    new, steps = table[(np.cumsum(lengths) - lengths)[number[old]] + within], steps[old]
    new[:, VALUE], new[:, ROW] = qubits + new[:, VALUE], steps[:, ROW]
    return np.where(new[:, [ACTION]] == RUN, steps, new)


def _fitted(
    circuit: LayeredCircuit,
    network: Network,
    site: Array,
    home: Array,
    limit: Array,
    reductions: list[Reduction],
) -> tuple[Array, Array, Array]:
    """The wide gates' sites, roots and reductions. Where copies cannot all be held, homes serve.

    First the root keeps all the copies that leave it one communication qubit, and then none.
    `limit` has the room for copies, by gate and QPU.
    """
    first, gate = circuit.wide.start[circuit.wide.rows], circuit.wide.gate
    for attempt in range(3):
        held = np.zeros((len(first), network.qpus), np.int64)
        if network.limited:
            np.add.at(held, (gate, site), site != home)
        root = _roots(circuit, site, held)
        qpus = np.bitwise_or.reduceat(1 << site.astype(np.int64), first)
        found = _numbers(network, qpus, root, limit, held, reductions)
        if found.min() >= 0:
            return site, root, found
        on_root = (site != home) & (site == root[gate])
        before = np.cumsum(on_root) - on_root
        kept = on_root & (before - before[first][gate] < limit[gate, site] - 1) & (attempt == 0)
        site = np.where((found[gate] >= 0) | kept, site, home)
    raise NoRoomError("The placement leaves too few qubits for the copies of a wide gate.")


def _roots(circuit: LayeredCircuit, site: Array, held: Array) -> Array:
    """A rotation runs at its target. So does any other gate, unless more copies are elsewhere."""
    rows = circuit.wide.rows
    last, is_rotation = site[circuit.wide.start[rows + 1] - 1], circuit.operations.angles[rows, 1]
    stays = (is_rotation != 0) | (held[np.arange(len(rows)), last] == held.max(axis=1))
    return np.where(stays, last, held.argmax(axis=1)).astype(np.int8)


def _numbers(
    network: Network,
    qpus: Array,
    root: Array,
    limit: Array,
    held: Array,
    reductions: list[Reduction],
) -> Array:
    """Each gate's place in `reductions`, which grows, or −1 if its copies leave too little room.

    Copies are brought one by one, the root's last. So any other QPU must still be able to relay,
    if it ever could.
    """
    is_root = np.arange(network.qpus) == root[:, None]
    spare = np.minimum(limit - held, MAX_QPUS)
    fits = (spare >= np.where(is_root, 0, np.minimum(limit, 2))).all(axis=1)
    numbers, (apart,) = np.where(fits, 0, -1), np.nonzero(fits & (np.bitwise_count(qpus) > 1))
    known: dict[tuple[int, ...], int] = {}
    keys = map(tuple, np.column_stack([qpus, root, spare])[apart].tolist())
    for gate, key in zip(apart.tolist(), keys, strict=True):
        if key not in known:
            way = reduction(network, key[0], key[1], key[2:])
            known[key] = len(reductions) if way else -1
            reductions += [way] if way else []
        numbers[gate] = known[key]
    return numbers
