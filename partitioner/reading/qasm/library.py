"""The gates that a file may use without defining them.

The matrices are those of each toolkit's documentation, and the tests compare with the toolkits.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import pi
from typing import Any, NamedTuple

from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit.library import get_standard_gate_name_mapping

from partitioner.reading.qasm.steps import (
    BARRIER,
    Gate,
    Standard,
    controlled,
    global_phase,
    product,
)

QISKIT_GATES = {
    name: gate
    for name, gate in get_standard_gate_name_mapping().items()
    if isinstance(gate, QiskitGate)
}


class Known(NamedTuple):
    """`make` takes the list of angles. If `qubits` is None, any number will do."""

    angles: int
    qubits: int | None
    make: Callable[[list[Any]], Gate]
    unused: tuple[int, ...] = ()  # the places of angles that make no difference


def _standard(name: str) -> Known:
    gate = QISKIT_GATES[name]
    if not gate.params:
        return _fixed(gate.num_qubits, Standard(name))
    return Known(len(gate.params), gate.num_qubits, partial(Standard, name))


def _fixed(qubits: int | None, gate: Gate, angles: int = 0) -> Known:
    return Known(angles, qubits, lambda _: gate)


def _made_of(qubits: int, parts: Callable[..., list[tuple[Any, ...]]]) -> Known:
    """`parts` takes the angles, and gives for each gate its name, its qubits and its angles."""

    def make(angles: list[Any]) -> Gate:
        return product([(Standard(name, own), on) for name, on, *own in parts(*angles)])

    return Known(parts.__code__.co_argcount, qubits, make)


def _renamed(**names: str) -> dict[str, Known]:
    return {theirs: _standard(ours) for theirs, ours in names.items()}


def _phase_where(first: int, second: int) -> Known:
    flips = [("x", (qubit,)) for qubit, state in enumerate((first, second)) if not state]
    return _made_of(2, lambda angle: [*flips, ("cp", (0, 1), angle), *flips])


def _molmer_sorensen(first: Any, second: Any, angle: Any) -> list[tuple[Any, ...]]:
    before = [("p", (0,), -first), ("p", (1,), -second)]
    return [*before, ("rxx", (0, 1), angle), ("p", (0,), first), ("p", (1,), second)]


DELAY = _fixed(1, BARRIER, angles=1)
# What a distributed circuit's opaque `epr` is taken to be.
EPR = _fixed(2, replace(product([(Standard("h"), (0,)), (Standard("cx"), (0, 1))]), name="epr"))

_QISKIT = {name: _standard(name) for name in QISKIT_GATES if name != "global_phase"}
_QISKIT |= _renamed(CX="cx", phase="p", cphase="cp", rc3x="rcccx", c3sqrtx="c3sx") | {
    "id": _fixed(None, product([])),  # PennyLane puts one on many qubits
    "hyz": _fixed(1, Standard("u", (pi / 2,) * 3)),  # Stim's H_YZ, which it forgets to define
    **_renamed(X="x", Y="y", Z="z"),  # in Stim's feedback
    "u0": _fixed(1, product([]), angles=1),
    "c3x": _fixed(4, controlled((1,) * 3, Standard("x"))),
    "c4x": _fixed(5, controlled((1,) * 4, Standard("x"))),
}

QUANTINUUM = _renamed(Rz="rz", U1q="r", RZZ="rzz") | {
    "ZZ": _fixed(2, Standard("rzz", (pi / 2,))),
    "Rxxyyzz": _made_of(
        2, lambda x, y, z: [("rxx", (0, 1), x), ("ryy", (0, 1), y), ("rzz", (0, 1), z)]
    ),
    "sleep": DELAY,
    **{f"{kind}{n}": _fixed(n, BARRIER) for kind in ("order", "group") for n in range(2, 21)},
}

BRAKET = _renamed(i="id", si="sdg", ti="tdg", v="sx", vi="sxdg", phaseshift="p", prx="r")
BRAKET |= _renamed(cnot="cx", ccnot="ccx", cv="csx", cphaseshift="cp", xx="rxx", yy="ryy", zz="rzz")
BRAKET |= {
    "cphaseshift00": _phase_where(0, 0),
    "cphaseshift01": _phase_where(0, 1),
    "cphaseshift10": _phase_where(1, 0),
    "xy": _made_of(2, lambda t: [("rxx", (0, 1), -t / 2), ("ryy", (0, 1), -t / 2)]),
    "pswap": _made_of(
        2, lambda t: [("global_phase", (), t / 2), ("rzz", (0, 1), t), ("swap", (0, 1))]
    ),
    "gpi": _made_of(1, lambda phi: [("u", (0,), pi, phi, pi - phi)]),
    "gpi2": _made_of(1, lambda phi: [("r", (0,), pi / 2, phi)]),
    "ms": _made_of(2, _molmer_sorensen),
}

# Stim 1.16 defines these as a `U` with the given quarter turns, which is not the gate of that name.
MISWRITTEN_BY_STIM = {
    **dict.fromkeys(("cnxyz", "czyx", "sydg"), (1, 1, 1)),
    "cxynz": (1, 1, -1),
    "cznyx": (1, -1, 1),
    "hnxy": (1, 0, -1),
    "hnxz": (1, 1, 0),
    "hxy": (1, 0, 1),
}

HEADERS = {"qelib1.inc": _QISKIT, "stdgates.inc": _QISKIT}
HEADERS |= dict.fromkeys(("hqslib1.inc", "hqslib1_dev.inc"), _QISKIT | QUANTINUUM)

# Qiskit has always read these in OpenQASM 2 with or without the header.
_LATE_ADDITIONS = "u0 u p sx sxdg swap cswap crx cry cp csx cu rxx rzz rccx rc3x c3x c3sqrtx c4x CX"


def without_header(version: int) -> dict[str, Known]:
    """Other vendors give Braket's names other meanings, so a header takes those away again."""
    always = {"U": _standard("u"), "gphase": Known(1, None, partial(Standard, "global_phase"))}
    if version == 2:
        return always | {name: _QISKIT[name] for name in _LATE_ADDITIONS.split()}
    return always | _QISKIT | BRAKET | {"nop": _fixed(None, product([]))}


def euler_gates(by_specification: bool) -> dict[str, Known]:
    """The gates to which OpenQASM 3 and Qiskit give different global phases."""

    def gate(name: str, phase_of: Callable[..., Any]) -> Known:
        def make(angles: list[Any]) -> Gate:
            phase = phase_of(*angles)
            if by_specification:
                return product([(Standard(name, angles), (0,)), global_phase(phase)])
            return Standard(name, angles, phase if isinstance(phase, float) else math.nan)

        return _standard(name)._replace(make=make)

    return {
        "U": gate("u", lambda theta, phi, lam: theta / 2),
        "u3": gate("u3", lambda theta, phi, lam: -(phi + lam) / 2),
        "u2": gate("u2", lambda phi, lam: -(phi + lam) / 2),
    }
