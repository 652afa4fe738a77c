"""Sizes beyond which a circuit is refused, rather than left to exhaust the machine."""

from partitioner.errors import InputError

MAX_QUBITS = 100_000
MAX_CLBITS = 1_000_000
MAX_FILE_BYTES = 500_000_000
MAX_OPERATIONS = 10_000_000  # after definitions and loops are expanded
MAX_UNROLLED = 1_000_000  # statements that an OpenQASM 3 file's loops unroll to
MAX_NODES = 50_000_000  # qubits × layers
MAX_MATRIX_QUBITS = 8  # of a gate whose power has to be worked out from its matrix

MAX_SIMULATED_QUBITS = 12
MAX_PHASE_TERMS = 100  # Qiskit takes seconds to build, and to bind, a sum of a thousand symbols


def check_limit(what: str, count: int, limit: int) -> None:
    if count > limit:
        size = f"{count:,}" if count < 10**15 else "far too many"
        raise InputError(f"The circuit has {size} {what}, and the limit is {limit:,}.")
