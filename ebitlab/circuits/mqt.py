"""Circuits from the optional MQT Bench (github.com/munich-quantum-toolkit/bench)."""

import random
from collections.abc import Iterator
from contextlib import contextmanager

from qiskit import QuantumCircuit

from partitioner.errors import InputError


def generated(name: str, qubits: int, seed: int) -> QuantumCircuit:
    """At the level of the algorithm, before any compiling."""
    try:
        from mqt.bench import BenchmarkLevel, get_benchmark
        from mqt.bench.benchmarks import get_available_benchmark_names
    except ImportError:
        raise InputError(
            "The family `mqt` needs MQT Bench 2: run `pip install mqt-bench`."
        ) from None
    if name not in (names := get_available_benchmark_names()):
        raise InputError(f"MQT Bench has no {name!r}: choose from {', '.join(sorted(names))}.")
    try:
        with _seeded(seed):
            return get_benchmark(name, BenchmarkLevel.ALG, qubits)
    except Exception as error:  # each generator has its own way of refusing a size
        raise InputError(f"MQT Bench cannot make {name} on {qubits} qubits: {error}") from None


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """A generator that has no seed of its own, such as `graphstate`, draws from Python's."""
    state = random.getstate()
    random.seed(seed)
    try:
        yield
    finally:
        random.setstate(state)
