"""The replay's rules go by name, so a name must mean what it usually does."""

import math

import numpy as np
from qiskit.circuit import Barrier, CircuitInstruction, Measure, Reset
from qiskit.circuit.library import C4XGate, MCPhaseGate, MCXGate
from qiskit.quantum_info import Operator

from partitioner.circuit.layered import TOLERANCE
from partitioner.errors import VerificationError

_CONTROLLED = {MCXGate: "mcx", C4XGate: "mcx", MCPhaseGate: "mcphase"}


class Genuine:
    def __init__(self) -> None:
        self._checked_epr: object = None

    def check(self, instruction: CircuitInstruction) -> None:
        if instruction.is_standard_gate():
            return
        operation = instruction.operation
        if operation.name == _CONTROLLED.get(getattr(operation, "base_class", object)):
            if operation.ctrl_state != 2 ** (len(instruction.qubits) - 1) - 1:
                raise VerificationError("it has an open control")
        elif operation.name != "epr":
            if not isinstance(operation, Measure | Reset | Barrier):
                raise VerificationError("it is not a standard operation")
        elif operation.definition is None or operation.definition != self._checked_epr:
            bell = np.array([1, 0, 0, 1]) / math.sqrt(2)
            known = operation.num_qubits == 2 and operation.definition is not None
            if not known or np.abs(Operator(operation).data[:, 0] - bell).max() > TOLERANCE:
                raise VerificationError("it does not make a Bell pair")
            self._checked_epr = operation.definition
