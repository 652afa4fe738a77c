"""Random programs, as far as Microsoft's QDK and Braket's simulator support their features."""

import numpy as np
import pytest

from tests.partitioner.reading import slow_qasm
from tests.partitioner.reading.programs import EVERYTHING, QUBITS, STANDARD, Program

SEEDS = range(100)
TURNS = "".join(f"ry({0.4 + i}) q[{i}]; rz({0.3 * i + 0.2}) q[{i}];" for i in range(QUBITS))


def from_any_state(program):
    return program.text.replace("] q;\n", f"] q;\n{TURNS}\n", 1)


def agrees(lowered, vector):
    ((_, state),) = slow_qasm.lowered_branches(lowered, slow_qasm.zero_state(QUBITS))
    return np.isclose(abs(np.vdot(state.ravel(), vector)), 1, rtol=0, atol=1e-9)


def test_qdk(read):
    qdk = pytest.importorskip("qdk", reason="the QDK is missing: run `make test-producers`")
    from qdk import openqasm

    features, judged = EVERYTHING - {"roots", "bits"}, []
    for seed in SEEDS:
        text = from_any_state(Program(seed, features))
        qdk.init()
        openqasm.import_openqasm(text, program_type=openqasm.ProgramType.Fragments)
        judged.append(agrees(read(text, u_phase="spec"), qdk.dump_machine().as_dense_state()))
    assert all(judged)


def test_braket(read, braket):
    names = ("x", "y", "z", "h", "s", "t", "rx", "ry", "rz", "cy", "cz", "swap", "cswap", "U")
    gates = {name: STANDARD[name] for name in names} | {"cnot": (0, 2)}
    texts = [from_any_state(Program(seed, EVERYTHING - {"bits"}, gates, "")) for seed in SEEDS]
    for text, state in zip(texts, braket("states", texts), strict=True):
        assert agrees(read(text, u_phase="qiskit"), np.array([1, 1j]) @ state), text
