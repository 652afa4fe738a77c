"""Sizes beyond which a circuit is refused, rather than left to exhaust the machine."""

from partitioner.errors import InputError

MAX_QUBITS = 100_000
MAX_CLBITS = 1_000_000
MAX_FILE_BYTES = 500_000_000
MAX_OPERATIONS = 10_000_000  # after definitions and loops are expanded
MAX_NODES = 100_000_000  # qubits × layers

MAX_UNROLLED = 1_000_000  # statements that a file's loops and subroutines run
MAX_NESTING = 100  # of brackets and blocks
MAX_CALL_DEPTH = 500  # of gates and subroutines within one another
MAX_CONTROLS = 500  # that modifiers put on one gate: n of them lower to 4n² operations
MAX_MATRIX_QUBITS = 8  # of a gate whose power has to be worked out from its matrix
MAX_MATRIX_USES = 10**8  # gates that such a power stands for: each adds a rounding error
MAX_WIDTH = 4096  # bits of a number in a file
MAX_EXPRESSION = 100_000  # characters of an unbound angle, which each definition could double
MAX_TESTED_BITS = 256  # of a condition, unless it compares one register with a number
MAX_CASES = 4096  # into which a condition is split

MAX_SIMULATED_QUBITS = 12
MAX_PHASE_TERMS = 100  # Qiskit takes seconds to build, and to bind, a sum of a thousand symbols


def check_limit(what: str, count: int, limit: int) -> None:
    if count > limit:
        size = f"{count:,}" if count < 10**15 else "far too many"
        raise InputError(f"The circuit has {size} {what}, and the limit is {limit:,}.")
