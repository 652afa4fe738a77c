"""Linking the wide gates. Each operand is read at its own site, on the qubit or on a copy, and a
funnel of function links joins those sites.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.reductions import Funnel, funnel
from partitioner.communication.schedule import ACTION, RUN, SUBJECT, Schedule, function_of
from partitioner.compiled import Array
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.network import Network


class Operands(NamedTuple):
    """For kernels. Row r has the operands `start[r]:start[r + 1]`, with those on its root last.

    Attributes:
        qubit, site: (operands,)
        funnel: (operations,) the number of its funnel, or 0 if it needs none.
        needs: (funnels, QPUs) the communication qubits that each takes.
    """

    start: Array
    qubit: Array
    site: Array
    funnel: Array
    needs: Array


@dataclass(frozen=True)
class WideLinks:
    """`site` is in the circuit's order of operands, and `root` has one QPU for each wide gate."""

    site: Array
    root: Array
    operands: Operands
    funnels: list[Funnel]

    def added_to(self, schedule: Schedule) -> Schedule:
        """Each gate's function links go directly around it."""
        steps = schedule.steps
        if len(self.funnels) > 1:
            number = np.zeros(len(steps), np.int64)
            runs = steps[:, ACTION] == RUN
            number[runs] = self.operands.funnel[steps[runs, SUBJECT]]
            lengths = np.array([len(way.steps) for way in self.funnels])
            old = np.repeat(np.arange(len(steps)), lengths[number])
            within = np.arange(len(old)) - np.searchsorted(old, old)
            table = np.concatenate([way.steps for way in self.funnels])
            new, steps = table[(np.cumsum(lengths) - lengths)[number[old]] + within], steps[old]
            new[:, SUBJECT] = function_of(steps[:, SUBJECT], new[:, SUBJECT])
            steps = np.where(new[:, [ACTION]] == RUN, steps, new)
        return replace(schedule, steps=steps, wide_site=self.site)


def wide_links(circuit: LayeredCircuit, network: Network, site: Array, home: Array) -> WideLinks:
    """`site` and `home` are by operand. Where a gate's copies cannot all be held, homes serve.

    First the root keeps all the copies that leave it one communication qubit, and then none.
    """
    wide, numbers = circuit.wide, np.zeros(len(circuit.operations), np.int32)
    first, gate = wide.start[wide.rows], wide.gate
    funnels = [Funnel(np.full((1, 4), RUN, np.int32), np.zeros(network.qpus, np.int64))]
    limit = np.array([min(most or 2**30, 2**30) for most in network.comm_qubits])
    root = site[:0]
    for attempt in range(3 * bool(len(site))):
        held = np.zeros((len(first), network.qpus), np.int64)
        if network.limited:
            np.add.at(held, (gate, site), site != home)
        root = _roots(circuit, site, held)
        qpus = np.bitwise_or.reduceat(1 << site.astype(np.int64), first)
        found = _numbers(network, qpus, root, np.minimum(limit - held, MAX_QPUS), funnels)
        numbers[wide.rows] = found
        if found.min() >= 0:
            break
        on_root = (site != home) & (site == root[gate])
        before = np.cumsum(on_root) - on_root
        kept = on_root & (before - before[first][gate] < limit[site] - 1) & (attempt == 0)
        site = np.where((found[gate] >= 0) | kept, site, home)
    order = np.lexsort((site == root[gate], gate))
    needs = np.array([way.needs for way in funnels])
    operands = Operands(wide.start, wide.qubit[order], site[order], numbers, needs)
    return WideLinks(site, root, operands, funnels)


def _roots(circuit: LayeredCircuit, site: Array, held: Array) -> Array:
    """A rotation runs at its target. So does any other gate, unless more copies are elsewhere."""
    rows = circuit.wide.rows
    last, is_rotation = site[circuit.wide.start[rows + 1] - 1], circuit.operations.angles[rows, 1]
    stays = (is_rotation != 0) | (held[np.arange(len(rows)), last] == held.max(axis=1))
    return np.where(stays, last, held.argmax(axis=1)).astype(np.int8)


def _numbers(
    network: Network, qpus: Array, root: Array, spare: Array, funnels: list[Funnel]
) -> Array:
    """Each gate's place in `funnels`, which grows, or −1 if its copies leave too little room.

    Copies are brought one by one, the root's last. So any other QPU must still be able to relay.
    """
    is_root = np.arange(network.qpus) == root[:, None]
    fits = (spare >= np.where(is_root, 0, 2)).all(axis=1)
    numbers, (apart,) = np.where(fits, 0, -1), np.nonzero(fits & (np.bitwise_count(qpus) > 1))
    known: dict[tuple[int, ...], int] = {}
    keys = map(tuple, np.column_stack([qpus, root, spare])[apart].tolist())
    for gate, key in zip(apart.tolist(), keys, strict=True):
        if key not in known:
            way = funnel(network, key[0], key[1], key[2:])
            known[key] = len(funnels) if way else -1
            funnels += [way] if way else []
        numbers[gate] = known[key]
    return numbers
