"""Exact rewrites of Qiskit's standard gates into U and CP.

A rule takes the builder, the gate's qubits and its parameters. A gate without a rule is replaced
by its definition, which leads down to CX.
"""

from collections.abc import Callable
from math import pi

from partitioner.lowering.builder import Angle, Builder

Rule = Callable[..., None]


def _one_qubit(angles: Callable[..., tuple[Angle, Angle, Angle, Angle]]) -> Rule:
    """The rule for exp(i·phase) U(θ, φ, λ), where `angles` gives (θ, φ, λ, phase)."""

    def rule(out: Builder, qubit: int, *parameters: Angle) -> None:
        theta, phi, lam, phase = angles(*parameters)
        out.u(qubit, theta, phi, lam)
        out.phase(phase)

    return rule


def _fixed_cp(angle: float) -> Rule:
    return lambda out, a, b: out.cp(a, b, angle)


def _crz(out: Builder, control: int, target: int, angle: Angle) -> None:
    out.p(control, -angle / 2)
    out.cp(control, target, angle)


def _rzz(out: Builder, a: int, b: int, angle: Angle) -> None:
    out.p(a, angle)
    out.p(b, angle)
    out.cp(a, b, -2 * angle)
    out.phase(-angle / 2)


def _in_basis(diagonal: Rule, axes: str) -> Rule:
    """The rule for `diagonal` with Z turned into the given axis on each of its two qubits."""

    def rule(out: Builder, a: int, b: int, *parameters: Angle) -> None:
        azimuth = {"x": 0.0, "y": pi / 2}
        turned = [(q, azimuth[axis]) for q, axis in zip((a, b), axes, strict=True) if axis != "z"]
        for qubit, phi in turned:
            out.u(qubit, -pi / 2, 0.0, -phi)
        diagonal(out, a, b, *parameters)
        for qubit, phi in turned:
            out.u(qubit, pi / 2, phi, 0.0)

    return rule


_PAPER: dict[str, Rule] = {
    "u": Builder.u,
    "u3": Builder.u,
    "p": Builder.p,
    "u1": Builder.p,
    "h": Builder.h,
    "cx": Builder.cx,
    "cp": Builder.cp,
    "global_phase": Builder.phase,
    "id": lambda out, qubit: None,
    "u2": _one_qubit(lambda phi, lam: (pi / 2, phi, lam, 0.0)),
    "x": _one_qubit(lambda: (pi, 0.0, pi, 0.0)),
    "y": _one_qubit(lambda: (pi, pi / 2, pi / 2, 0.0)),
    "z": _one_qubit(lambda: (0.0, 0.0, pi, 0.0)),
    "s": _one_qubit(lambda: (0.0, 0.0, pi / 2, 0.0)),
    "sdg": _one_qubit(lambda: (0.0, 0.0, -pi / 2, 0.0)),
    "t": _one_qubit(lambda: (0.0, 0.0, pi / 4, 0.0)),
    "tdg": _one_qubit(lambda: (0.0, 0.0, -pi / 4, 0.0)),
    "sx": _one_qubit(lambda: (pi / 2, -pi / 2, pi / 2, pi / 4)),
    "sxdg": _one_qubit(lambda: (-pi / 2, -pi / 2, pi / 2, -pi / 4)),
    "rx": _one_qubit(lambda angle: (angle, -pi / 2, pi / 2, 0.0)),
    "ry": _one_qubit(lambda angle: (angle, 0.0, 0.0, 0.0)),
    "rz": _one_qubit(lambda angle: (0.0, 0.0, angle, -angle / 2)),
}

_ONE_CP: dict[str, Rule] = {
    "cz": _fixed_cp(pi),
    "cs": _fixed_cp(pi / 2),
    "csdg": _fixed_cp(-pi / 2),
    "cu1": Builder.cp,
    "crz": _crz,
    "rzz": _rzz,
    "csx": _in_basis(_fixed_cp(pi / 2), "zx"),
    "crx": _in_basis(_crz, "zx"),
    "cry": _in_basis(_crz, "zy"),
    "rzx": _in_basis(_rzz, "zx"),
    "rxx": _in_basis(_rzz, "xx"),
    "ryy": _in_basis(_rzz, "yy"),
}

RULES: dict[str, dict[str, Rule]] = {"paper": _PAPER, "native": _PAPER | _ONE_CP}
