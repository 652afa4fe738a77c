"""IBM's mid-circuit instructions: `MidCircuitMeasure`, `MidCircuitReset` and `MeasureReset`.

They have no definition, and a file keeps only their names. Their classes allow any ending, but
someone else's `measure_x` may be another measurement. So a name alone counts only if it is numbered
as IBM's are.
"""

import re
from typing import Any

from qiskit.circuit import Gate, Instruction

MEASUREMENT = re.compile(r"measure_([0-9]+|reset(_[0-9]+)?)")
RESET = re.compile(r"reset_[0-9]+")
_CLASSES = ("MidCircuitMeasure", "MidCircuitReset", "MeasureReset")


def parts_of(name: str) -> tuple[bool, bool]:
    """Whether the instruction measures, and whether it then resets."""
    return name.startswith("measure_"), name.startswith(("measure_reset", "reset_"))


def is_mid_circuit(operation: Any) -> bool:
    if not isinstance(operation, Instruction) or isinstance(operation, Gate) or operation.params:
        return False
    name, kind = operation.name, type(operation)
    is_ibms = kind.__name__ in _CLASSES and kind.__module__.startswith("qiskit_ibm_runtime.")
    measures, resets = parts_of(name)
    fits = (measures or resets) and (operation.num_qubits, operation.num_clbits) == (1, measures)
    return fits and bool(is_ibms or MEASUREMENT.fullmatch(name) or RESET.fullmatch(name))
