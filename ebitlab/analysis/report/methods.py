"""What each method is, in a line."""

import json

import pandas as pd

from ebitlab.analysis.cells import BUNDLED_PACKAGES
from ebitlab.analysis.figures.looks import looks
from ebitlab.analysis.labels import name_in
from ebitlab.analysis.report.blocks import MethodNote

WHAT = {
    "resynth": "Ours. Rewrites the circuit to be cheaper, then runs anneal.",
    "anneal": "Ours. Simulated annealing, on the circuit as it is written.",
    "exact": "Ours. An integer program, for small circuits.",
    "mlfm_r": "Burt et al.'s multilevel Fiduccia–Mattheyses (FM) search, in our code.",
    "mlfm_b": "Burt et al.'s multilevel FM, coarsened in blocks of layers.",
    "mlfm_w": "Burt et al.'s multilevel FM, coarsened in windows of layers.",
    "fm": "Burt et al.'s Fiduccia–Mattheyses (FM) search, without coarsening.",
    "fgp_roee": "Baker et al.'s method, in our code. It only teleports qubits (teledata).",
    "mtkahypar": "A hypergraph partitioner. It only teleports gates (telegate).",
    "pytket_p": "pytket-dqc's partitioning (P).",
    "pytket_pe": "pytket-dqc's partitioning with embedding (PE).",
    "pytket_esd": "pytket-dqc's embedding, Steiner trees and detached gates (ESD).",
    "disqco": "DISQCO, Burt et al.'s own code for multilevel FM.",
    "memq": "memQ's distributed quantum compiler, memq-dqc.",
    "qiskit_sabre": "Qiskit's SABRE on all the chips as one, with telegates across links.",
    "telesabre": "TeleSABRE, Russo et al.'s router for linked chips.",
    "naive": "Fills the QPUs in qubit order, and pays for every remote gate.",
}


def is_bundled(label: str, cells: pd.DataFrame) -> bool:
    """A user's method may have a bundled one's name."""
    target = _target(label, cells)
    return name_in(label) in WHAT and (not target or target.startswith(BUNDLED_PACKAGES))


def _target(label: str, cells: pd.DataFrame) -> str:
    return str(json.loads(cells.method_params[cells.method == label].iloc[-1]).get("_target_", ""))


def method_notes(cells: pd.DataFrame) -> list[MethodNote]:
    """One for each method, whatever its settings."""
    notes: dict[str, MethodNote] = {}
    for label, look in looks(cells.method).items():
        name, target = name_in(label), _target(label, cells)
        own = f"Your own: {target}." if target else "Your own."
        what = WHAT[name] if is_bundled(label, cells) else own
        notes.setdefault(name, MethodNote(name, look.colour, what))
    return list(notes.values())
