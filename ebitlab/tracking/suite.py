"""`ebitlab track`: the bundled suite or a user's, and the committed baseline that it is held to."""

from collections.abc import Sequence
from pathlib import Path

from ebitlab.output.files import write_files
from ebitlab.output.terminal import INTERRUPTED, say
from ebitlab.provenance.identity import digest
from ebitlab.provenance.origin import provenance
from ebitlab.store.files import as_frame, encode, read_whole
from ebitlab.store.schema import NAMES, Row, table_of
from ebitlab.store.writing import Store
from ebitlab.sweep.grid import literally
from ebitlab.sweep.main import main
from ebitlab.tracking import EBITS_TOLERANCE
from ebitlab.tracking.history import folder_for_this_run
from ebitlab.tracking.repository import work_here
from ebitlab.tracking.verdict import report
from partitioner.errors import InputError

BASELINE = Path("runs/baseline.parquet")
_FAMILIES = "circuit=cp_fraction,qft,qv,qaoa"
_PAULI_FAMILIES = "circuit=uccsd,hubbard,pauli"
_TOFFOLI_FAMILIES = "circuit=grover,multiplier"
_METHODS = "method=anneal,fm,mlfm_w,mlfm_b,mlfm_r,fgp_roee,mtkahypar,naive"
_ROUTERS = "method=resynth,qiskit_sabre"
SUITE: tuple[tuple[str, ...], ...] = (
    (_FAMILIES, "circuit.qubits=32", "qpus=2,4", "seed=0,1,2,3", _METHODS),
    (_FAMILIES, "circuit.qubits=5", "qpus=2", "seed=0,1", "method=exact"),
    (_FAMILIES, "circuit.qubits=16", "method=resynth"),
    (_PAULI_FAMILIES, "circuit.qubits=8", "qpus=2,4", "seed=0,1", f"{_METHODS},resynth"),
    (_PAULI_FAMILIES, "circuit.qubits=4", "qpus=2", "method=exact"),
    (_TOFFOLI_FAMILIES, "circuit.qubits=12", "qpus=2,4", f"{_METHODS},resynth"),
    (_TOFFOLI_FAMILIES, "circuit.qubits=12", "network=line", "comm_qubits=2", "method=resynth"),
    (_TOFFOLI_FAMILIES, "circuit.qubits=6", "qpus=2", "method=exact"),
    (_FAMILIES, "circuit.qubits=24", "network=line", "method=anneal,mlfm_r"),
    (_FAMILIES, "circuit.qubits=24", "comm_qubits=2", "method=anneal,mlfm_r"),
    (_FAMILIES, "circuit.qubits=24", "comm_qubits=6", "method=anneal"),
    (_FAMILIES, "circuit.qubits=12", "qpu_qubits=5", "method=resynth"),
    (_FAMILIES, "circuit.qubits=12", "gates_per_copy=2", "method=anneal"),
    (_FAMILIES, "circuit.qubits=16", "network=grid_chips", "method=anneal,qiskit_sabre"),
    (_PAULI_FAMILIES, "circuit.qubits=8", "network=heavy_hex_chips", _ROUTERS),
    (_TOFFOLI_FAMILIES, "circuit.qubits=12", "network=grid_chips", _ROUTERS),
)


def track(
    overrides: Sequence[str],
    config_dir: Path | None,
    history: Path,
    rerun: bool,
    check: bool,
    update_baseline: bool,
) -> int:
    if check and update_baseline:
        raise InputError("Give --check or --update-baseline, not both.")
    baseline = as_frame(read_whole(BASELINE)) if check else None
    if update_baseline and not (BASELINE.parent.is_dir() or BASELINE.parent in history.parents):
        raise InputError(f"Cannot write {BASELINE}: there is no folder {BASELINE.parent} here.")
    if overrides or config_dir:
        code, folder = _track_own(_own_suite(overrides, config_dir), history, rerun)
    else:
        code, folder = _track_bundled(history, rerun)
    if code:
        return code
    if update_baseline:
        write_files({BASELINE: encode(read_whole(folder))})
        say(f"Wrote {BASELINE}: commit it.")
    if baseline is None:
        return 0
    if code := report(baseline, as_frame(read_whole(folder)), EBITS_TOLERANCE, None, strict=True):
        say("If the change is meant, track with --update-baseline, and commit the result.")
    return code


def _track_bundled(history: Path, rerun: bool) -> tuple[int, Path]:
    now = provenance()
    folder = folder_for_this_run(history, SUITE, now["commit"], now["dirty"])
    for line in SUITE:
        if code := main(_arguments(line, folder, rerun), table=False):
            return code, folder
    Store(folder, say).compact()
    return 0, folder


def _track_own(line: Sequence[str], history: Path, rerun: bool) -> tuple[int, Path]:
    """Code and circuits that git does not see may have changed, so the cells name the run's folder.

    Until they are known, rows go to a hidden store. That is one for each state of the repository,
    since a cell's identity does not cover a method's data files.
    """
    work, rows = work_here(history), list[Row]()
    if work.edits:
        say(f"Warning: {work.edits[0]} is not committed, so this is filed as a run with edits.")
    staging = history / ".cells" / digest(work.commit, work.state, provenance()["machine"])
    code = main(_arguments(line, staging, rerun), rows=rows)
    cells = sorted((row["cell_id"], *(str(row[name]) for name in NAMES)) for row in rows)
    folder = folder_for_this_run(history, (cells, work.state), work.commit, bool(work.edits))
    if rows and code != INTERRUPTED:
        store = Store(folder, say)
        store.compact([table_of(rows)])
        store.note_reuse(rows[0]["code_version"])
        say(f"Tracked in {folder}")
    return code, folder


def _arguments(line: Sequence[str], store: Path, rerun: bool) -> list[str]:
    return ["-m", *line, f"store={literally(str(store))}", f"rerun={rerun}"]


def _own_suite(overrides: Sequence[str], config_dir: Path | None) -> tuple[str, ...]:
    """If they name no circuits, the overrides change the first line of the bundled suite."""
    keys = {override.partition("=")[0].lstrip("+~") for override in overrides}
    if ours := sorted(keys & {"store", "rerun"}):
        raise InputError(f"`ebitlab track` sets {ours[0]} itself: see --history and --rerun.")
    usual = () if keys & {"circuit", "experiment"} else SUITE[0]
    kept = [line for line in usual if line.partition("=")[0] not in keys]
    return (*kept, *overrides, *([f"--config-dir={config_dir}"] if config_dir else []))
