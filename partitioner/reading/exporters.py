"""Circuits of Stim and PennyLane as OpenQASM, from each toolkit's own exporter.

An exporter's defaults may round angles or renumber qubits, and some write a few operations wrongly.
So each is given only what it writes faithfully, and the rest is decomposed first or refused.
"""

import inspect
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from partitioner.errors import InputError, InputWarning
from partitioner.limits import MAX_OPERATIONS, check_limit

_MISWRITTEN_BY_STIM = {
    *("C_NXYZ", "C_XYNZ", "C_ZNYX", "C_ZYX"),
    *("H_NXY", "H_NXZ", "H_XY", "SQRT_Y_DAG"),
}


def from_stim(circuit: Any) -> str:
    """Detectors and observables are left out, as they only read the results."""
    import stim

    steps = list(_steps_in(circuit))
    if any(
        stim.gate_data(step.name).is_noisy_gate and any(step.gate_args_copy()) for step in steps
    ):
        _warn("Stim's noise is left out of the circuit.")
    targets = [(step.name, target) for step in steps for target in step.targets_copy()]
    gates = [target for name, target in targets if stim.gate_data(name).is_unitary]
    results = [(n, target) for n, target in targets if stim.gate_data(n).produces_measurements]
    # Only version 3 has feedback, and only version 2 inverts a result with gates.
    has_feedback = any(x.is_measurement_record_target or x.is_sweep_bit_target for x in gates)
    if any(name == "MPAD" and target.value for name, target in results):
        raise InputError("Stim's `MPAD 1` is not supported, as only measurements set bits.")
    if has_feedback and any(target.is_inverted_result_target for _, target in results):
        raise InputError(
            "Stim cannot export an inverted result, as in `M !0`, together with feedback: "
            "flip the qubit before and after the measurement instead."
        )
    mended, operations = _with_faithful_gates(circuit.without_noise())
    check_limit("or more operations once expanded", operations, MAX_OPERATIONS)
    with exporting("Stim"):
        return mended.to_qasm(open_qasm_version=3 if has_feedback else 2, skip_dets_and_obs=True)


def _steps_in(circuit: Any) -> Iterator[Any]:
    """Those of a `REPEAT` block just once."""
    for step in circuit:
        yield from _steps_in(step.body_copy()) if step.name == "REPEAT" else [step]


def _with_faithful_gates(circuit: Any) -> tuple[Any, int]:
    """With about how many operations it has. Decomposing all would make three CX of a swap."""
    import stim

    mended, operations = stim.Circuit(), 0
    for step in circuit:
        if isinstance(step, stim.CircuitRepeatBlock):
            body, count = _with_faithful_gates(step.body_copy())
            mended += body * step.repeat_count
            operations += count * step.repeat_count
        else:
            alone = stim.Circuit()
            alone.append(step)
            mended += alone.decomposed() if step.name in _MISWRITTEN_BY_STIM else alone
            operations += max(1, len(step.targets_copy()) // 2)
    return mended, operations


def from_pennylane(circuit: Any) -> str:
    """A tape, or a QNode that needs no arguments.

    Qubits are numbered as the device lists them, or else by their numbers, or else as they appear.
    """
    import pennylane as qml

    with exporting("PennyLane"):
        tape, wires = circuit, None
        if isinstance(circuit, qml.QNode):
            tape, wires = _tape_of(circuit), circuit.device.wires
        if tape.batch_size is not None:
            raise InputError("The circuit has a batch of parameters: give one value for each.")
        if any(getattr(op, "postselect", None) is not None for op in tape.operations):
            raise InputError("Postselection is not supported: keep the bit, and filter the shots.")
        if wires is None:
            is_numbered = all(isinstance(wire, Integral) for wire in tape.wires)
            wires = sorted(tape.wires) if is_numbered else tape.wires
        results = [result for result in tape.measurements if result.mv is None]
        if any(result.obs is not None for result in results):
            _warn(
                "PennyLane's observables are left out: the circuit ends before they are measured."
            )
        kinds = qml.measurements
        sampled = [
            qml.sample(wires=result.wires or wires)
            for result in results
            if result.obs is None
            and isinstance(result, kinds.SampleMP | kinds.CountsMP | kinds.ProbabilityMP)
        ]
        # The exporter numbers the wires as they first appear.
        whole = qml.tape.QuantumScript([*map(qml.Identity, wires), *tape.operations], sampled)
        return qml.to_openqasm(whole, rotations=False, measure_all=False)


def _tape_of(qnode: Any) -> Any:
    import pennylane as qml

    try:
        inspect.signature(qnode.func).bind()
    except TypeError:
        raise InputError(
            "The QNode needs arguments: give qml.workflow.construct_tape(qnode)(*arguments)."
        ) from None
    return qml.workflow.construct_tape(qnode)()


@contextmanager
def exporting(toolkit: str) -> Iterator[None]:
    try:
        yield
    except (InputError, Warning):
        raise
    except Exception as error:  # each has several ways of refusing
        cause = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
        raise InputError(f"{toolkit} cannot export the circuit as OpenQASM: {cause}.") from None


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)
