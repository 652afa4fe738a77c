"""Applying gates and directives to their operands."""

from partitioner.errors import InputError
from partitioner.limits import MAX_CONTROLS, check_limit
from partitioner.reading.qasm import modifiers, steps
from partitioner.reading.qasm.classical import values
from partitioner.reading.qasm.classical.expressions import Evaluator, Scope
from partitioner.reading.qasm.gates import Gates
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.record import Record
from partitioner.reading.qasm.selection import Wires, broadcast, distinct


def apply_gate(call: syntax.GateCall, gates: Gates, evaluator: Evaluator, scope: Scope) -> None:
    if call.name in evaluator.subroutines and call.name not in gates:
        raise InputError(f"{call.name!r} is a subroutine, not a gate: write {call.name}(…);")
    known = gates.named(call.name)
    if len(call.arguments) != known.angles:
        raise InputError(f"{call.name!r} takes {known.angles} angles, not {len(call.arguments)}")
    angles, depth = [], len(evaluator.context.calls)
    for place, argument in enumerate(call.arguments):
        try:
            angles.append(evaluator.radians(argument, scope))
        except InputError:
            # Qiskit passes amplitudes and Pauli strings to gates whose bodies have them built in.
            if place not in known.unused or len(evaluator.context.calls) > depth:
                raise
            angles.append(0.0)
    gate = known.make(angles)
    qubits = known.qubits or 0
    if call.modifiers:
        gate, qubits = _modified(gate, qubits, call.modifiers, evaluator, scope)
    operands = [evaluator.qubits(operand, scope) for operand in call.operands]
    if len(operands) != qubits:
        if known.qubits is not None or len(operands) < qubits:
            raise InputError(f"{call.name!r} acts on {qubits} qubits here, not {len(operands)}")
        del operands[qubits:]  # a global phase is the same whichever qubits it names
    _each(gate, operands, evaluator.record)


def _modified(
    gate: steps.Gate,
    qubits: int,
    words: list[tuple[str, syntax.Expression]],
    evaluator: Evaluator,
    scope: Scope,
) -> tuple[steps.Gate, int]:
    context, controls = evaluator.context, 0
    check_limit("modifiers on one gate", len(words), MAX_CONTROLS)
    for word, argument in reversed(words):
        if word in ("ctrl", "negctrl"):
            count = evaluator.integer(argument, scope, "the number of controls")
            if count < 1:
                raise InputError(f"the number of controls must be at least 1, not {count}")
            controls += count
            check_limit("controls on one gate", controls, MAX_CONTROLS)
            states = (int(word == "ctrl"),) * count
            gate = modifiers.with_controls(states, gate, qubits + controls - count, context)
        else:
            exponent = values.known(evaluator.constant(argument, scope, "a power", True))
            exponent = -1 if word == "inv" else exponent
            gate = modifiers.power(exponent, gate, qubits + controls, context)
    return gate, qubits + controls


def _each(gate: steps.Gate, operands: list[Wires], record: Record) -> None:
    qubits = [operand.numbers[0] for operand in operands if len(operand.numbers) == 1]
    if len(qubits) == len(operands):
        record.add(gate, distinct(qubits, "the gate") if len(qubits) > 1 else qubits, gate.size)
    elif count := broadcast(operands):
        numbers = [operand.numbers for operand in operands]
        record.add(steps.Broadcast(gate), numbers, count * gate.size)


def apply_directive(directive: syntax.Directive, evaluator: Evaluator, scope: Scope) -> None:
    name, record, gate_qubits = directive.name, evaluator.record, evaluator.record.gate_qubits
    if directive.duration is not None:
        evaluator.typed(directive.duration, syntax.Type("duration"), scope)
    operands = [evaluator.qubits(operand, scope) for operand in directive.operands]
    if name == "reset" and (gate_qubits is not None or not operands):
        raise InputError("`reset` needs a qubit, and cannot be in a gate: make that a `def`")
    if not operands:
        if gate_qubits is None:
            everywhere = steps.BARRIER_ON_ALL if name == "barrier" else steps.DELAY_ON_ALL
            record.add(everywhere, (), max(1, record.qubits))
            return
        operands = [Wires(True, range(gate_qubits))]
    if name != "barrier":
        for operand in operands:
            _each(steps.RESET if name == "reset" else steps.BARRIER, [operand], record)
    elif qubits := list(dict.fromkeys(q for operand in operands for q in operand.numbers)):
        record.add(steps.BARRIER, qubits, len(qubits))
