"""The distributed circuit as OpenQASM 3."""

import re
from collections.abc import Sequence
from dataclasses import replace

from qiskit import ClassicalRegister, qasm3

from partitioner.circuit.layered import LayeredCircuit, parameters_of
from partitioner.circuit.to_qiskit import OUR_NAMES
from partitioner.compiled import Array
from partitioner.distributed.angles import with_valid_angles
from partitioner.distributed.layouts import layout_comment
from partitioner.distributed.names import WIDE_NAMES, Renamed, valid_names, with_names
from partitioner.extraction.distributed import extract
from partitioner.extraction.layout import Allocation

_WIDE = re.compile(rf"^( *)({'|'.join(WIDE_NAMES)})(\(.*\))? (qpu.*;)$", re.MULTILINE)
_INTEGER_BITS = 63  # that a compiler's signed `int` holds


def names_in_file(circuit: LayeredCircuit) -> Renamed:
    """The new names of the input's registers and parameters."""

    def is_ours(name: str) -> bool:
        return bool(OUR_NAMES.fullmatch(name) or (name in WIDE_NAMES and len(circuit.wide.rows)))

    return valid_names([name for name, _ in circuit.registers], parameters_of(circuit), is_ours)


def to_qasm(layout: Allocation, order: Array | None, input_qubits: Sequence[int]) -> str:
    """The program, with comments that say where each input qubit starts and ends."""
    lowered, renamed = layout.circuit, names_in_file(layout.circuit)
    registers = tuple((renamed.registers.get(name, name), bits) for name, bits in lowered.registers)
    circuit = extract(replace(layout, circuit=replace(lowered, registers=registers)), True, order)
    if renamed.parameters:
        circuit = with_names(circuit, renamed.parameters)
    # With constants on, Qiskit rounds an angle within 1e-12 of 0 or of a fraction of π.
    whole = ("U", *WIDE_NAMES) if len(lowered.wide.rows) else ("U",)
    text = qasm3.dumps(circuit, basis_gates=whole, disable_constants=True)
    if len(lowered.wide.rows):
        text = _WIDE.sub(_with_modifier, text)
    if lowered.operations.symbols:
        text = with_valid_angles(text)
    for register in circuit.cregs:
        if len(register) > _INTEGER_BITS:
            text = _with_bit_strings(text, register)
    version, _, rest = text.partition("\n")
    places = map(layout_comment, input_qubits, layout.initial, layout.final)
    # Qiskit's exporter leaves the global phase out.
    phase = circuit.global_phase
    gphase = f"gphase({phase!r});\n" if isinstance(phase, float) and phase else ""
    return f"{version}\n{''.join(places)}{rest}{gphase}"


def _with_modifier(line: re.Match[str]) -> str:
    """Qiskit would define the gate by its decomposition, and every reader would then lose it."""
    indent, name, angle, qubits = line.groups("")
    return f"{indent}ctrl({qubits.count(',')}) @ {WIDE_NAMES[name]}{angle} {qubits}"


def _with_bit_strings(text: str, register: ClassicalRegister) -> str:
    """For the tests of a register whose values are too wide for an integer."""

    def as_bits(test: re.Match[str]) -> str:
        digits = f"{int(test[1]):0{len(register)}b}"
        return f'if ({register.name} == "{digits}")' if len(digits) == len(register) else test[0]

    return re.sub(rf"\bif \({register.name} == (\d+)\)", as_bits, text)
