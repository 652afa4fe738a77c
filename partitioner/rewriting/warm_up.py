"""Compiling the kernels of rewriting and of its proof, by using each on a tiny circuit."""

from functools import cache

import numpy as np
from qiskit import QuantumCircuit

from partitioner.compiled.parallel import compiled_in_parallel
from partitioner.lowering.lower import lower
from partitioner.rewriting.blocks.denoising import denoised
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.pauli.gadgets import gadgets_of
from partitioner.rewriting.pauli.regions import Region, respelt, spliced
from partitioner.rewriting.planning.beam import advance
from partitioner.rewriting.planning.homes import annealed_homes
from partitioner.rewriting.planning.planner import QUICK, Layout, Planner
from partitioner.verification.equivalence import compile_proofs


@cache
def compile_rewriting() -> None:
    with compiled_in_parallel(advance, _compile_planner):  # which takes as long as all the rest
        _compile_spelling()
        compile_proofs()
    _compile_planner()


def _compile_planner() -> None:
    one = np.ones(1, np.int64)
    annealed_homes(one[:, None], 0 * one, one, 1, 0, np.random.default_rng(0))
    Planner(one[:, None]).search(Layout(0 * one, one, one, 0 * one[:, None]), QUICK)


def _compile_spelling() -> None:
    pair = QuantumCircuit(2)
    pair.cx(0, 1)
    pair.rz(1, 1)
    pair.cx(0, 1)
    circuit = lower(pair)
    denoised(circuit)
    gadgets = gadgets_of(circuit, np.random.default_rng(0))
    region = Region.of(0, len(gadgets.rows), gadgets.gates)
    spliced(Draft.of(circuit), gadgets.rows, [respelt(region)])
