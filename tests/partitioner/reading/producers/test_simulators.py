"""Random programs, as far as Microsoft's QDK and Braket's simulator support their features.

A program that a simulator refuses is passed over, but enough must be left.
"""

import numpy as np
import pytest

from tests.partitioner.reading import slow_qasm
from tests.partitioner.reading.programs import QUBITS, STANDARD, Program

SEEDS = range(60)
TURNS = "".join(f"ry({0.4 + i}) q[{i}]; rz({0.3 * i + 0.2}) q[{i}];" for i in range(QUBITS))


class ForQdk(Program):
    """It takes a gate's arguments modulo 2π, which changes `crz`, and cannot control some gates."""

    ANGLE_WIDTHS = ("",)  # it does not round a constant to its width
    CAST_DECIMALS = 0  # its float(int(3.8)) is 3.8

    def argument(self):
        value = self.real()
        return f"6.0 / (1.0 + ({value}) * ({value}))"

    def takes(self, gate, modifier):
        return gate in STANDARD and gate not in ("gphase", "u2", "u3")


class ForBraket(Program):
    """Its simulator (1.41) contradicts itself on some modifiers, which are left out.

    It raises each gate of a definition to the power, and `ctrl @ s` can differ from `cphaseshift`.
    """

    def argument(self):
        return f"0.01 + {self.real()}"  # at rx(2π), rounding decides which root it takes

    def takes(self, gate, modifier):
        if modifier == "pow":
            return gate in STANDARD and STANDARD[gate][1] == 1
        return modifier == "inv" and "roots" not in self.features


def from_any_state(program):
    return program.text.replace("] q;\n", f"] q;\n{TURNS}\n", 1)


def agrees(lowered, vector):
    ((_, state),) = slow_qasm.lowered_branches(lowered, slow_qasm.zero_state(QUBITS))
    return np.isclose(abs(np.vdot(state.ravel(), vector)), 1, rtol=0, atol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("feature", ["", "aliases", "backwards", "angles", "casts", "defs"])
def test_qdk(read, feature):
    qdk = pytest.importorskip("qdk", reason="the QDK is missing: run `make setup`")
    from qdk import openqasm, qsharp

    judged = 0
    for seed in SEEDS:
        text = from_any_state(ForQdk(seed, frozenset({feature})))
        try:
            qdk.init()
            openqasm.import_openqasm(text, program_type=openqasm.ProgramType.Fragments)
        except (qsharp.QSharpError, openqasm.QasmError):
            continue
        assert agrees(read(text, u_phase="spec"), qdk.dump_machine().as_dense_state()), text
        judged += 1
    assert judged >= 10


@pytest.mark.parametrize("feature", ["", "sets", "roots", "box", "pragmas"])
def test_braket(read, braket, feature):
    names = ("x", "y", "z", "h", "s", "t", "rx", "ry", "rz", "cy", "cz", "swap", "cswap", "U")
    gates = {name: STANDARD[name] for name in names} | {"cnot": (0, 2)}
    texts = [from_any_state(ForBraket(seed, frozenset({feature}), gates, "")) for seed in SEEDS]
    judged = [pair for pair in zip(texts, braket("states", texts), strict=True) if pair[1]]
    assert len(judged) >= 10
    for text, state in judged:
        assert agrees(read(text, u_phase="qiskit"), np.array([1, 1j]) @ state), text
