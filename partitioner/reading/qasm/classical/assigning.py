"""Assigning to variables and to bits.

A circuit's bits can only be measured into. So a bit that is assigned anything else is a variable
until it is measured into again, and cannot be in the output as one.
"""

from partitioner.errors import InputError
from partitioner.reading.qasm.classical.expressions import Evaluator, Scope
from partitioner.reading.qasm.classical.measured import Word
from partitioner.reading.qasm.classical.values import Value, pattern
from partitioner.reading.qasm.classical.variables import Variable
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.record import Mark
from partitioner.reading.qasm.selection import Wires

_ONE_AND_REGISTER = (
    "`measure` takes a qubit and a bit, or two registers: a register of one needs its index"
)
_FOR_STIM = {
    **dict.fromkeys(("dets", "obs"), "; Stim leaves these out with skip_dets_and_obs=True"),
    "rec": "; Stim needs none for inverted measurements with open_qasm_version=2",
}


def assign(node: syntax.Assignment, evaluator: Evaluator, scope: Scope) -> None:
    name, indices = node.target, list[list[syntax.Expression]]()
    while type(name) is syntax.Index:
        name, indices = name.target, [name.indices, *indices]
    try:
        named = scope[name]
    except KeyError:
        named = evaluator.value(name, scope)  # for its error
    if type(named) is Wires and not named.quantum:
        assign_bits(evaluator.value(node.target, scope), node.op, node.value, evaluator, scope)
    elif type(named) is not Variable:
        raise InputError(
            f"{name!r} cannot be assigned to: qubits, arrays, constants, inputs and "
            "a loop's counter keep their values"
        )
    else:
        _check_assignable(name, named, node.value, evaluator)
        if indices:
            value = _with_digits(name, indices, node, evaluator, scope)
        else:
            old = evaluator.value(name, scope) if node.op else None
            value = _new_value(old, node.op, node.value, named.type, evaluator, scope)
        evaluator.variables.set(named, evaluator.measured.settled(value))
        named.line = evaluator.context.line
        evaluator.has_assigned_uint |= named.type.kind == "uint"


def _check_assignable(
    name: str, variable: Variable, value: syntax.Expression, evaluator: Evaluator
) -> None:
    if not variable.is_global:
        return
    if evaluator.context.calls:
        raise InputError(f"a gate or a subroutine cannot assign to {name!r}, which is global")
    if variable.is_in_gate:
        raise InputError(f"a gate uses {name!r}, so it cannot change: pass it as an angle")
    if variable.type.kind == "bit" and type(value) is syntax.Measurement:
        raise InputError(f"{name!r} cannot be measured into: declare it as a `bit`, with no value")


def _new_value(
    old: Value,
    op: str | None,
    node: syntax.Expression,
    declared: syntax.Type,
    evaluator: Evaluator,
    scope: Scope,
) -> Value:
    value = evaluator.value(node, scope, declared.fractional)
    is_one_bit = declared.kind in ("bit", "bool") and declared.width is None
    if is_one_bit and type(node) is syntax.Measurement and len(value.numbers) != 1:
        raise InputError(f"{len(value.numbers)} qubits cannot be measured into 1 bit")
    if op:
        value = evaluator.binary(op, old, value, declared.fractional)
    return evaluator.cast(value, declared, scope)


def _with_digits(
    name: str,
    indices: list[list[syntax.Expression]],
    node: syntax.Assignment,
    evaluator: Evaluator,
    scope: Scope,
) -> Word:
    """The variable's value, with the digits that the indices select assigned."""
    measured = evaluator.measured
    word = measured.word(evaluator.value(name, scope))
    pattern(word.like)  # refuses one with no bits
    places = Wires(False, range(len(word.digits)))
    for each in indices:
        places = evaluator.selected(places, each, scope, name)
    declared = _type_of(places)
    old = Word(tuple(word.digits[place] for place in places.numbers), False)
    old = old if places.lone else Word(old.digits, evaluator.cast(0, declared, scope))
    new = _new_value(measured.settled(old), node.op, node.value, declared, evaluator, scope)
    digits = dict(zip(places.numbers, measured.word(new).digits, strict=True))
    return Word(tuple(digits.get(*pair) for pair in enumerate(word.digits)), word.like)


def _type_of(bits: Wires) -> syntax.Type:
    return syntax.Type("bit", None if bits.lone else len(bits.numbers))


def assign_bits(
    bits: Wires, op: str | None, node: syntax.Expression, evaluator: Evaluator, scope: Scope
) -> None:
    context, record = evaluator.context, evaluator.record
    if op is None and type(node) is syntax.Measurement:
        qubits = evaluator.qubits(node.qubits, scope)
        record.measure(qubits.numbers, bits.numbers, node.resets)
        evaluator.variables.measured_into(bits.numbers)
        if qubits.lone != bits.lone:
            context.warn(f"{_ONE_AND_REGISTER}. It is read as if it had one")
        return
    call = record.mark()
    value = evaluator.value(node, scope)
    if op is None and is_result(value, call, evaluator):
        record.rename(value.numbers, bits.numbers, call)
        evaluator.variables.measured_into(bits.numbers)
    else:
        set_bits(bits, evaluator.binary(op, bits, value) if op else value, evaluator, scope)


def set_bits(bits: Wires, value: Value, evaluator: Evaluator, scope: Scope) -> None:
    word = evaluator.measured.word(evaluator.cast(value, _type_of(bits), scope))
    evaluator.context.spend(len(word.digits) // 32)
    for bit, digit in zip(bits.numbers, word.digits, strict=True):
        evaluator.variables.set_bit(bit, digit, evaluator.context.line)


def is_result(value: Value, call: Mark, evaluator: Evaluator) -> bool:
    """Whether these are bits that a subroutine has measured since, and so needed nowhere else."""
    return (
        isinstance(value, Wires)
        and not value.quantum
        and min(value.numbers, default=-1) >= call.bits
        and not evaluator.variables.any_computed(value.numbers)
    )


def store_computed_bits(evaluator: Evaluator) -> None:
    """At the end of a distributed circuit, which may correct an outcome after it is measured."""
    record, variables = evaluator.record, evaluator.variables
    classical = (wires for wires in record.registers.values() if not wires.quantum)
    declared = {bit for wires in classical for bit in wires.numbers}
    bits = sorted(filter(variables.is_computed, declared & variables.bits.keys()))
    if bits:
        evaluator.context.line = max(variables.bits[bit].line or 0 for bit in bits)
        digits = [evaluator.measured.word(variables.bits[bit].value).digits[0] for bit in bits]
        record.store(bits, digits, variables.diagram)


def leave_out_computed_registers(evaluator: Evaluator) -> None:
    """At the end of the program, when what the registers hold is the output."""
    context, record, variables = evaluator.context, evaluator.record, evaluator.variables
    for name, wires in list(record.registers.items()):
        if wires.quantum or not variables.any_computed(wires.numbers):
            continue
        lines = [variables.bits[bit].line for bit in wires.numbers if variables.is_computed(bit)]
        context.line, advice = max(filter(None, lines)), _FOR_STIM.get(name, "")
        if any(map(record.is_written, wires.numbers)):
            raise InputError(
                f"{name!r} is measured into and ends with an assigned value, which a circuit's "
                f"bits cannot hold: assign that to a variable of its own{advice}"
            )
        context.warn(
            f"{name!r} is assigned and never measured into, so it is not in the output{advice}"
        )
        del record.registers[name]
