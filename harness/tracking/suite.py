"""`ebitlab track`: the fixed suite, and the committed baseline that it is held to."""

from pathlib import Path

from hydra.core.override_parser.types import Quote, QuotedString

from harness.outputs import write_files
from harness.store.files import as_frame, encode, read_whole
from harness.store.writing import Store
from harness.sweep.main import main
from harness.terminal import say
from harness.tracking import EBITS_TOLERANCE
from harness.tracking.history import folder_for_this_run
from harness.tracking.verdict import report
from partitioner.errors import InputError

BASELINE = Path("runs/baseline.parquet")
_FAMILIES = "circuit=cp_fraction,qft,qv,qaoa"
_METHODS = "method=anneal,fm,mlfm_w,mlfm_b,mlfm_r,fgp_roee,mtkahypar,naive"
SUITE = (
    (_FAMILIES, "circuit.qubits=32", "qpus=2,4", "seed=0,1,2,3", _METHODS),
    (_FAMILIES, "circuit.qubits=5", "qpus=2", "seed=0,1", "method=exact"),
    (_FAMILIES, "circuit.qubits=24", "network=line", "method=anneal,mlfm_r"),
    (_FAMILIES, "circuit.qubits=24", "comm_qubits=2", "method=anneal,mlfm_r"),
)


def track(history: Path, rerun: bool, check: bool, update_baseline: bool) -> int:
    if check and update_baseline:
        raise InputError("Give --check or --update-baseline, not both.")
    baseline = as_frame(read_whole(BASELINE)) if check else None
    if update_baseline and not BASELINE.parent.is_dir():
        raise InputError(f"Cannot write {BASELINE}: there is no folder {BASELINE.parent} here.")
    folder = folder_for_this_run(history, SUITE)
    store = "store=" + QuotedString(str(folder), Quote.single).with_quotes()
    for overrides in SUITE:
        if code := main(["-m", *overrides, store, f"rerun={rerun}"], table=False):
            return code
    Store(folder, say).compact()
    if update_baseline:
        write_files({BASELINE: encode(read_whole(folder))})
        say(f"Wrote {BASELINE}: commit it.")
    if baseline is None:
        return 0
    if code := report(baseline, as_frame(read_whole(folder)), EBITS_TOLERANCE, None, strict=True):
        say("If the change is meant, run `ebitlab track --update-baseline` and commit the result.")
    return code
