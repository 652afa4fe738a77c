"""`ebitlab challenge`: exporting the problems, scoring a folder of answers, and the leaderboard."""

import shlex
from contextlib import closing, suppress
from datetime import UTC, datetime
from pathlib import Path

from ebitlab.analysis.challenge.scores import best_known, own_scores
from ebitlab.analysis.words import counted, joined
from ebitlab.cells.answers import entry_request, unjudged, with_judgement
from ebitlab.cells.scores import beside_reference
from ebitlab.cells.supervisor import UnfinishedError, Worker
from ebitlab.challenge import folders
from ebitlab.challenge.problems import ANSWER, MISSING, VERSION, Problem, selected
from ebitlab.output.compiling import CompilingBar
from ebitlab.output.terminal import INTERRUPTED, print_table, say, tell, with_progress
from ebitlab.provenance.identity import digest
from ebitlab.store.schema import Row
from ebitlab.store.writing import Store
from partitioner.errors import InputError

_LONGEST_NAME = 80


def export(folder: Path, quick: bool) -> int:
    chosen = selected(["quick" if quick else "all"])
    folders.export(folder, chosen)
    say(
        f"Wrote {len(chosen)} problems of version {VERSION} into {folder}. Add a {ANSWER} to each, "
        "and then run `ebitlab challenge score`."
    )
    return 0


def score(folder: Path, name: str, store_folder: Path) -> int:
    if not (name.strip() and name.isprintable() and len(name) <= _LONGEST_NAME):
        raise InputError(f"The name must be one line of 1 to {_LONGEST_NAME} printable characters.")
    chosen = folders.exported(folder)
    store = Store(store_folder, lambda sentence: say(f"Warning: {sentence}"))
    rows = []
    bar = CompilingBar()
    worker = Worker(lambda notice: say(notice) if isinstance(notice, str) else bar.show(notice))
    with closing(bar), closing(worker):
        try:
            for problem in with_progress(chosen, "Checking", "answer"):
                rows.append(_row(worker, folder, problem, name))
                store.save(rows[-1], even_if_worse=True)
        except KeyboardInterrupt:
            say(f"Interrupted, after {len(rows)} of {len(chosen)} problems.")
            return INTERRUPTED
    for problem in set(selected(["all"])) - set(chosen):  # of an earlier folder of that name
        store.discard(_cell_id(problem, name))
    with suppress(InputError):  # the rows are safe either way
        store.tidy()
    _show(rows)
    tell(f"Saved {counted(len(rows), 'row')} in {store_folder}")
    say(f"For the leaderboard, run: ebitlab challenge board {shlex.quote(str(store_folder))}")
    return 0


def _row(worker: Worker, folder: Path, problem: Problem, name: str) -> Row:
    request = entry_request(name, problem)
    try:
        row = worker.call("describe", request, seconds=None, gigabytes=None)
    except UnfinishedError as error:
        raise InputError(f"Cannot set up {problem.name}: {error}") from None
    if altered := folders.altered(folder, problem):
        say(
            f"Warning: In {problem.name}, {joined(altered)} has been changed. The answer is judged "
            "against the original."
        )
    try:
        answer = folders.answer_to(folder, problem)
    except InputError as error:
        row |= unjudged("failed", str(error))
    else:
        if answer is None:
            row |= unjudged("skipped", f"There is no {ANSWER}.", MISSING)
        else:
            row = with_judgement(row, worker, problem, answer)
    return row | {"cell_id": _cell_id(problem, name), "created": datetime.now(UTC)}


def _cell_id(problem: Problem, name: str) -> str:
    """A name has one row for each problem, so scoring it again replaces that."""
    return digest(problem.sha256, name, length=32)


def _show(rows: list[Row]) -> None:
    answers = beside_reference(rows)
    best = best_known(answers).ebits.astype(int).to_dict()
    answered = [row for row in rows if row["verdict"] != MISSING]
    lines = [
        [row["circuit"], row["verdict"], row.get("ebits"), best.get(row["circuit"])]
        for row in answered
    ]
    if lines:
        print_table(["problem", "verdict", "e-bits", "fewest known"], lines)
    for row in answered:
        if not row["verified"]:
            tell(f"{row['verdict'].capitalize()} ({row['circuit']}): {row['reason']}")
    if missing := [row["circuit"] for row in rows if row["verdict"] == MISSING]:
        tell(f"Missing, with no {ANSWER}: {joined(missing, most=12)}.")
    for sentence in own_scores(answers):
        tell(sentence)
