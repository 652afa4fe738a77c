"""What each problem of version 1 was made from. A `*` marks those of the quick set."""

from collections.abc import Callable
from typing import NamedTuple

from qiskit import QuantumCircuit

from benchmarks.challenge import circuits, machines
from ebitlab import families

# Each kind's field, and what builds it from its arguments and then a seed
KINDS: dict[str, tuple[str, Callable[..., QuantumCircuit]]] = {
    "cp_fraction": ("the paper's", families.cp_fraction),
    "qft": ("the paper's", lambda qubits, _: families.qft(qubits)),
    "qv": ("the paper's", families.qv),
    "qaoa": ("the paper's", families.qaoa),
    "uccsd": ("chemistry", families.uccsd),
    "excitations": ("chemistry", circuits.excitations),
    "hubbard": ("simulation", lambda qubits, steps, _: families.hubbard(qubits, steps)),
    "pauli": ("simulation", families.pauli),
    "heisenberg": ("simulation", circuits.heisenberg),
    "ising": ("simulation", circuits.ising),
    "grover": ("search", families.grover),
    "sat": ("search", circuits.sat),
    "multiplier": ("arithmetic", lambda qubits, _: families.multiplier(qubits)),
    "ripple_adder": ("arithmetic", lambda bits, terms, _: circuits.ripple_adder(bits, terms)),
    "draper_adder": ("arithmetic", lambda bits, _: circuits.draper_adder(bits)),
    "surface_code": ("error correction", lambda d, rounds, _: circuits.surface_code(d, rounds)),
    "bicycle_code": ("error correction", lambda rows, cols, _: circuits.bicycle_code(rows, cols)),
    "distillation": ("error correction", lambda blocks, _: circuits.distillation(blocks)),
}


class Recipe(NamedTuple):
    """`machine` has the arguments of the track's function in `machines`, after the qubits."""

    kind: str
    arguments: tuple[float, ...]
    spelling: str | None
    machine: tuple[int | str, ...]


_IDEAL = [
    ("*cp_fraction", (18, 0.5, 18), None, (3,)),
    ("cp_fraction", (44, 0.3, 36), "cz_1", (4,)),
    ("cp_fraction", (150, 0.4, 14), None, (6,)),
    ("*qft", (14,), "cx_1", (2,)),
    ("qft", (38,), None, (4,)),
    ("qv", (14, 9), "cz_2", (2,)),
    ("qv", (30, 7), None, (3,)),
    ("qaoa", (26, 0.4, 2), None, (4,)),
    ("qaoa", (210, 0.016, 1), None, (8,)),
    ("uccsd", (12, 2), None, (2,)),
    ("excitations", (14, 5), "cx_2", (3,)),
    ("excitations", (18, 6), "cz_3", (4,)),
    ("excitations", (22, 4), None, (4,)),
    ("*hubbard", (12, 1), None, (3,)),
    ("hubbard", (24, 1), "cz_2", (4,)),
    ("pauli", (18, 14, None), "cx_3", (3,)),
    ("pauli", (60, 50, 5), None, (5,)),
    ("heisenberg", (22, 2), "cx_2", (2,)),
    ("ising", (9, 12, 2), None, (4,)),
    ("grover", (13, 1), None, (3,)),
    ("grover", (14, 1), "cz_1", (2,)),
    ("sat", (8, 9), None, (3,)),
    ("sat", (10, 11), "cx_1", (4,)),
    ("multiplier", (19,), None, (3,)),
    ("multiplier", (15,), "cz_2", (2,)),
    ("ripple_adder", (12, 2), "cx_3", (4,)),
    ("ripple_adder", (40, 1), None, (5,)),
    ("draper_adder", (11,), None, (3,)),
    ("draper_adder", (9,), "cz_3", (2,)),
    ("*surface_code", (3, 2), "cz_1", (3,)),
    ("surface_code", (11, 1), None, (8,)),
    ("bicycle_code", (6, 6), "cx_1", (4,)),
    ("distillation", (3,), "cz_2", (4,)),
    ("distillation", (2,), None, (2,)),
]
_SIZED = [
    ("cp_fraction", (22, 0.7, 20), "cx_2", (4, "line", 4)),
    ("cp_fraction", (54, 0.5, 20), None, (6, "grid", 6)),
    ("*qft", (15,), None, (3, "line", 4)),
    ("qft", (22,), "cz_1", (4, "ring", 4)),
    ("qft", (36,), None, (6, "line", 2)),
    ("qv", (18, 8), "cx_3", (3, "line", 4)),
    ("qv", (26, 6), None, (4, "ring", 4)),
    ("*qaoa", (17, 0.35, 1), "cz_2", (4, "ring", 4)),
    ("qaoa", (130, 0.025, 1), None, (8, "ring", 4)),
    ("uccsd", (12, 2), "cz_1", (3, "line", 4)),
    ("excitations", (16, 5), None, (4, "ring", 4)),
    ("excitations", (20, 5), "cx_3", (4, "star", 3)),
    ("hubbard", (18, 1), "cx_1", (3, "line", 4)),
    ("hubbard", (30, 1), None, (5, "ring", 4)),
    ("pauli", (20, 12, None), None, (4, "line", 4)),
    ("pauli", (42, 40, 4), "cz_3", (6, "grid", 6)),
    ("heisenberg", (28, 1), None, (4, "star", 6)),
    ("ising", (14, 15, 1), "cz_2", (6, "ring", 4)),
    ("ising", (5, 7, 3), "cx_2", (5, "line", 3)),
    ("grover", (15, 1), None, (3, "line", 4)),
    ("grover", (12, 1), "cx_2", (4, "ring", 4)),
    ("sat", (7, 8), None, (4, "line", 4)),
    ("sat", (9, 10), "cz_2", (4, "ring", 2)),
    ("*multiplier", (13,), None, (3, "line", 4)),
    ("multiplier", (18,), "cx_1", (4, "ring", 4)),
    ("ripple_adder", (9, 3), None, (5, "line", 4)),
    ("ripple_adder", (26, 1), "cz_1", (4, "star", 6)),
    ("draper_adder", (13,), None, (4, "ring", 4)),
    ("draper_adder", (8,), "cx_2", (3, "line", 4)),
    ("surface_code", (5, 2), None, (6, "grid", 6)),
    ("surface_code", (7, 1), "cz_3", (4, "ring", 4)),
    ("bicycle_code", (6, 6), None, (6, "ring", 4)),
    ("distillation", (3,), "cx_1", (3, "line", 4)),
]
_CHIPS = [
    ("cp_fraction", (21, 0.5, 24), None, (3, "line", "grid 3x4")),
    ("cp_fraction", (58, 0.3, 24), "cz_1", (4, "ring", "heavy_hex 3")),
    ("qft", (23,), "cx_1", (2, "line", "grid 4x4")),
    ("qft", (42,), None, (4, "grid", "grid 4x4")),
    ("qv", (15, 10), None, (2, "line", "grid 3x4")),
    ("qv", (38, 6), "cz_3", (3, "ring", "heavy_hex 3")),
    ("*qaoa", (20, 0.3, 1), None, (3, "ring", "grid 3x4")),
    ("qaoa", (76, 0.05, 2), "cx_2", (4, "grid", "grid 5x5")),
    ("uccsd", (14, 2), None, (2, "line", "grid 3x4")),
    ("excitations", (18, 6), None, (3, "line", "grid 3x4")),
    ("excitations", (26, 5), "cz_2", (2, "line", "heavy_hex 3")),
    ("hubbard", (20, 1), None, (3, "line", "grid 3x4")),
    ("hubbard", (40, 1), "cz_3", (4, "grid", "grid 4x4")),
    ("pauli", (22, 16, None), "cz_1", (2, "line", "heavy_hex 3")),
    ("pauli", (66, 60, 4), None, (6, "grid", "grid 4x4")),
    ("*heisenberg", (16, 1), "cz_2", (2, "line", "grid 3x4")),
    ("heisenberg", (44, 2), None, (3, "line", "heavy_hex 3")),
    ("ising", (10, 12, 1), "cx_3", (4, "grid", "grid 6x6")),
    ("ising", (13, 16, 1), None, (4, "ring", "heavy_hex 5")),
    ("grover", (15, 1), "cx_3", (2, "line", "grid 3x4")),
    ("sat", (7, 9), None, (3, "line", "grid 3x4")),
    ("sat", (12, 14), "cz_1", (4, "ring", "grid 4x4")),
    ("multiplier", (22,), None, (2, "line", "grid 4x4")),
    ("multiplier", (25,), "cx_2", (4, "grid", "grid 3x4")),
    ("ripple_adder", (14, 2), None, (3, "ring", "heavy_hex 3")),
    ("ripple_adder", (30, 1), "cz_2", (3, "line", "grid 5x5")),
    ("draper_adder", (15,), None, (4, "line", "grid 3x4")),
    ("draper_adder", (10,), "cz_1", (2, "line", "heavy_hex 3")),
    ("*surface_code", (3, 1), None, (2, "line", "grid 4x4")),
    ("surface_code", (9, 1), "cx_2", (6, "grid", "grid 6x6")),
    ("bicycle_code", (6, 6), "cz_1", (3, "ring", "heavy_hex 5")),
    ("distillation", (4,), None, (4, "ring", "heavy_hex 3")),
    ("distillation", (2,), "cx_3", (3, "line", "grid 4x4")),
]
TRACKS: dict[str, tuple[Callable[..., str], list[Recipe]]] = {
    "ideal": (machines.ideal, list(map(Recipe._make, _IDEAL))),
    "sized": (machines.sized, list(map(Recipe._make, _SIZED))),
    "chips": (machines.chips, list(map(Recipe._make, _CHIPS))),
}
