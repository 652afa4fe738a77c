"""Measuring a distributed circuit and its original many times, in a simulator that is not ours."""

from collections import Counter
from typing import Any

import numpy as np
from qiskit import ClassicalRegister, QuantumCircuit, transpile
from qiskit.transpiler import TranspilerError

from partitioner import LayeredCircuit, Result, SkipError
from partitioner.limits import MAX_SIMULATED_QUBITS

_MOST_QUBITS = 20  # each shot is a simulation of its own, because links measure on the way


def check_samplable(circuit: LayeredCircuit) -> None:
    """Raises `SkipError` for what is known to be impossible before any placing."""
    _simulator()
    if circuit.original is None and circuit.kept_qubits and circuit.qubits <= MAX_SIMULATED_QUBITS:
        raise SkipError(
            "`shots` cannot run a circuit in which a gate or a block spans idle qubits."
        )
    if circuit.original is None:
        raise SkipError(f"`shots` takes circuits of up to {MAX_SIMULATED_QUBITS} qubits.")
    if circuit.original.parameters:
        raise SkipError("`shots` needs a circuit without unbound parameters.")
    if circuit.original.num_vars:
        raise SkipError("`shots` needs a circuit without variables, as Aer runs few of them.")


def outcomes(result: Result, shots: int, seed: int) -> dict[str, dict[str, int]]:
    """For both circuits, the counts of the input's qubits at the end. Qubit 0 is the last digit."""
    distributed, layout = result.distributed.circuit, result.distributed.final_layout
    places = [None] if layout is None else [layout[qubit] for qubit in result.kept_qubits]
    if None in places:
        raise SkipError("`shots` needs to know where each of the input's qubits ends.")
    if distributed.num_qubits > _MOST_QUBITS:
        raise SkipError(
            f"The distributed circuit has {distributed.num_qubits} qubits, "
            f"and `shots` takes up to {_MOST_QUBITS}."
        )
    original = result.input_circuit.original
    first, second = np.random.default_rng([seed, 4]).integers(2**31, size=2).tolist()
    return {
        "original": _counts(original, original.qubits, shots, first),
        "distributed": _counts(_with_pairs_defined(distributed), places, shots, second),
    }


def _with_pairs_defined(circuit: QuantumCircuit) -> QuantumCircuit:
    """A compiler may leave `epr` opaque."""
    defined = circuit.copy_empty_like()
    for step in circuit.data:
        if step.name == "epr" and step.operation.definition is None:
            defined.h(step.qubits[0])
            defined.cx(*step.qubits)
        else:
            defined.append(step)
    return defined


def _counts(circuit: QuantumCircuit, qubits: list[Any], shots: int, seed: int) -> dict[str, int]:
    measured = circuit.copy()
    name = "end" + "_" * max((len(r.name) for r in (*circuit.cregs, *circuit.qregs)), default=0)
    measured.add_register(register := ClassicalRegister(len(qubits), name))
    measured.measure(qubits, register)
    simulator = _simulator()
    try:
        runnable = transpile(measured, simulator, optimization_level=0, seed_transpiler=seed)
    except TranspilerError as error:
        raise SkipError(f"`shots` needs a circuit that Aer can run: {error.message}") from None
    counts: Counter[str] = Counter()
    raw = simulator.run(runnable, shots=shots, seed_simulator=seed).result().data()["counts"]
    for bits, count in raw.items():
        counts[f"{int(bits, 16) >> circuit.num_clbits:0{len(qubits)}b}"] += count
    return dict(counts)


def _simulator() -> Any:
    try:
        from qiskit_aer import AerSimulator
    except ImportError:
        raise SkipError("`shots` needs Qiskit Aer: run `pip install qiskit-aer`.") from None
    return AerSimulator(method="statevector", max_parallel_threads=1)
