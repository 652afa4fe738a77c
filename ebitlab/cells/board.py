"""What the user sees of a sweep: a progress bar, each problem as it arises, and the summary."""

import sys
import threading
import time
from contextlib import nullcontext

from tqdm import tqdm

from ebitlab.analysis.challenge.scores import own_scores
from ebitlab.analysis.export import printable
from ebitlab.analysis.labels import cell_names
from ebitlab.analysis.physical import crowding
from ebitlab.cells.job import Outcome
from ebitlab.cells.scores import beside_reference
from ebitlab.cells.summary import summary_table
from ebitlab.cells.supervisor import Notice
from ebitlab.challenge.problems import problem_in
from ebitlab.output.compiling import CompilingBar, can_redraw, is_notebook
from ebitlab.output.terminal import FAILED, REFUSED, plain_console
from ebitlab.store.schema import Row
from partitioner.compiled.progress import Progress

News = Outcome | Notice | int  # a number is of cells added to the total

_LOG_SECONDS = 5  # without a terminal, progress is a line at most this often


class Board:
    def __init__(self, shows_progress: bool = True) -> None:
        self.outcomes: list[Outcome] = []
        self.total = 1
        self._said: set[str] = set()
        self._causes: set[tuple[str, str]] = set()
        self._code = 0
        self._logged = time.monotonic()
        self._console = plain_console(stderr=True)
        self._draws = shows_progress and can_redraw()
        self._logs = shows_progress and not self._draws
        self._bar: tqdm | None = None
        self._compiling = CompilingBar()
        self._lock = threading.RLock()  # a thread brings the news of other processes

    @property
    def rows(self) -> list[Row]:
        return [outcome.row for outcome in self.outcomes if outcome.row]

    def start(self, total: int) -> None:
        self.total = total
        if self._draws:
            self._bar = tqdm(total=total, unit="cell", leave=is_notebook())

    def hear(self, news: News) -> None:
        with self._lock:
            if isinstance(news, str):
                self.say(news)
            elif isinstance(news, Progress):
                self._compiling.show(news)
            elif isinstance(news, int):
                self.total += news
            else:
                self._count(news)

    def _count(self, outcome: Outcome) -> None:
        self.outcomes.append(outcome)
        if outcome.refusal:
            self.complain(outcome.refusal, REFUSED)
        if outcome.row and outcome.row["status"] in ("failed", "timeout", "wrong"):
            self._code = max(self._code, FAILED)
            # What stops a circuit from being built stops all of its cells.
            cause = (outcome.row["circuit"], outcome.row["message"])
            if self.total > 1 and ("circuit_hash" in outcome.row or cause not in self._causes):
                self._causes.add(cause)
                self.say(_unfinished([outcome.row])[0])
        if self._bar is not None:
            self._bar.total = self.total
            self._bar.update()
        done, now = len(self.outcomes), time.monotonic()
        due = done == self.total or now - self._logged > _LOG_SECONDS
        if due and self.total > 1 and outcome.row and self._logs:
            self._logged = now
            self.say(f"{done}/{self.total} cells")

    def say(self, sentence: str) -> None:
        """Once, however many cells give rise to it."""
        if sentence not in self._said:
            self._said.add(sentence)
            with nullcontext() if self._bar is None else tqdm.external_write_mode(sys.stderr):
                self._console.print(printable(sentence), soft_wrap=True)

    def warn(self, sentence: str) -> None:
        self.say(f"Warning: {sentence}")

    def complain(self, sentence: str, code: int) -> None:
        self._code = max(self._code, code)
        self.say(f"Error: {sentence}")

    def close(self) -> None:
        self._compiling.close()
        if self._bar is not None:
            self._bar.close()
        self._bar = None

    def summarise(self, table: bool) -> int:
        """Return the exit code."""
        output, rows = plain_console(stderr=False), self.rows
        if table and (identified := [row for row in rows if "circuit_hash" in row]):
            output.print(summary_table(identified))
            if crowded := crowding(identified, "qpu_qubits=N"):
                output.print(crowded, soft_wrap=True)
        entered = [row for row in rows if problem_in(row["circuit_params"])]
        scores = own_scores(beside_reference(entered)) if entered else []
        for line in _unfinished(rows) + scores + self._tally():
            output.print(printable(line), soft_wrap=True)
        return self._code

    def _tally(self) -> list[str]:
        stores = ", ".join(sorted({outcome.store for outcome in self.outcomes if outcome.store}))
        reused = sum(outcome.reused for outcome in self.outcomes)
        overruled = sum(outcome.overruled for outcome in self.outcomes)
        saved = sum(bool(outcome.store) for outcome in self.outcomes) - reused - overruled
        counts = {
            "Saved {} in {}": saved,
            "Reused {} from {} (rerun=true computes them again)": reused,
            "Kept {} in {} that finished earlier and did not now": overruled,
            "Could not save {}": sum(not outcome.store for outcome in self.outcomes if outcome.row),
        }
        return [line.format(f"{n} row{'s' * (n > 1)}", stores) for line, n in counts.items() if n]


def _unfinished(rows: list[Row]) -> list[str]:
    """A line for each row that is not `ok`, or whose check is undecided."""
    named = zip(rows, cell_names(rows), strict=True)
    return sorted(
        f"Undecided ({name}): {row['reason']}"
        if row["status"] == "ok"
        else f"{row['status'].capitalize()} ({name}): {row['message']}"
        for row, name in named
        if row["status"] != "ok" or row.get("verdict") == "undecided"
    )
