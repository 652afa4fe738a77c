"""Greedy set cover: what a wide gate costs, given the QPUs on which its operands have copies.

A *cover* is a set of QPUs that has a copy of every operand. The gate costs the links of its tree.
To the path sampler, each operand is then like one of a CP gate: it pays unless it has a copy where
a smallest cover of the others can be.

The cover is exact on an all-to-all network for up to three operands with copies, and greedy beyond.
Among the starts, FM sees a wide gate as CP gates around its last operand.
"""

import numpy as np

from partitioner.bits import lowest_bit, popcount
from partitioner.circuit.layered import LayeredCircuit
from partitioner.circuit.operations import Operands
from partitioner.compiled import Array, rare_step, step
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.trees import Graph, gap, steiner_tree


@rare_step
def cover(graph: Graph, sets: Array, count: int) -> tuple[int, int, int]:
    """Of the first `count` sets, which it overwrites: its QPUs, its cost, and where it can be.

    Operands with one copy come first. Each other joins the first group with which it shares a QPU.
    On an all-to-all network that is a smallest cover for up to three operands with several copies.
    """
    chosen = groups = 0
    for i in range(count):
        chosen |= sets[i] if popcount(sets[i]) == 1 else 0
    for i in range(count):
        own, group = sets[i], 0
        if not own & chosen:
            while group < groups and not sets[group] & own:
                group += 1
            sets[group] = own & sets[group] if group < groups else own
            groups = max(groups, group + 1)
    choices = chosen
    for group in range(groups):
        choices |= sets[group]
        near = chosen or sets[groups - 1]
        chosen |= 1 << _nearest(graph, sets[group], near)
    tree = steiner_tree(graph, chosen)
    return chosen, popcount(tree) - 1, choices if tree == chosen else tree


@step
def _nearest(graph: Graph, choices: int, others: int) -> int:
    best = lowest_bit(choices)
    while choices and not graph.complete:
        if gap(graph, others, lowest_bit(choices)) < gap(graph, others, best):
            best = lowest_bit(choices)
        choices &= choices - 1
    return best


def scratch_for(operands: Operands) -> Array:
    """Room for the sets of any one gate."""
    return np.zeros(np.diff(operands.start).max(initial=0), np.int64)


def choose_wide_sites(graph: Graph, circuit: LayeredCircuit, site: Array, *choices: Array) -> None:
    """Set the wide operands' `site` among the last of `choices`, or an earlier one that is as good.

    Each has a set of QPUs for every operand, which includes that of the one before.
    """
    sets, start = scratch_for(circuit.operands), circuit.operands.start
    _choose(graph, circuit.wide.rows, start, np.array(choices, np.int64), sets, site)


@rare_step
def _choose(
    graph: Graph, rows: Array, start: Array, choices: Array, sets: Array, site: Array
) -> None:
    for row in rows:
        first, end, best, least = start[row], start[row + 1], 0, MAX_QPUS
        for choice in range(len(choices)):
            for i in range(first, end):
                sets[i - first] = choices[choice, i]
            chosen, cost, _ = cover(graph, sets, end - first)
            if cost < least:
                best, least = chosen, cost
        for i in range(first, end):
            choice = 0
            while not choices[choice, i] & best:
                choice += 1
            site[i] = lowest_bit(choices[choice, i] & best)
