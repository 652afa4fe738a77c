"""One job, in whichever process the launcher runs it: reuse the cell's row, or make one."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from harness.identity import digest
from harness.provenance import provenance
from harness.store.schema import NAMES, Row
from harness.store.writing import Store
from harness.sweep.request import Handling, Request
from harness.sweep.supervisor import MemoryCapError, UnfinishedError, Worker
from partitioner.errors import InputError

SETUP_SECONDS = 300  # importing, compiling and building the circuit get at least this long


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What became of a cell. With a `refusal`, the row is missing or could not be saved."""

    row: Row | None = None
    reused: bool = False
    overruled: bool = False  # it failed, and the store keeps an earlier success
    store: str | None = None
    refusal: str | None = None


class Runner:
    """Runs one command's jobs in this process. No store may be inside the folder `scratch`."""

    def __init__(self, scratch: Path, notify: Callable[[str], object]) -> None:
        self._scratch, self.notify = scratch, notify
        self.worker = Worker(self._say)
        self._stores: dict[tuple[Path, str], Store] = {}

    def run(self, request: Request, handling: Handling) -> Outcome:
        """Raises `InputError` if the request is impossible."""
        # A cell that ends its worker before it has an identity is filed under what was asked.
        machine = (request.qpus, request.capacity, request.network, request.comm_qubits)
        stand_in = digest(request.columns(), machine, request.extras, length=32)
        row = request.columns() | provenance() | {"cell_id": stand_in}
        was_running = self.worker.running
        try:
            row = self._set_up("prepare", handling, request)
            store = self._store(request, handling)
            store.discard(stand_in)
            if not handling.rerun and (finished := _reusable(store, row)):
                return Outcome(row=finished, reused=True, store=str(handling.store))
            self._set_up("warm_up", handling)
            row |= self.worker.call("run", seconds=handling.timeout, gigabytes=handling.memory_gb)
            row |= {"status": "ok", "message": ""}
        except UnfinishedError as error:
            if error.status == "refused":
                raise InputError(str(error)) from None
            if isinstance(error, MemoryCapError) and was_running:
                return self.run(request, handling)  # earlier cells may have held the memory
            row |= {"status": error.status, "message": str(error)}
        row["created"] = datetime.now(UTC)
        try:
            saved = self._store(request, handling).save(row)
        except InputError as error:
            return Outcome(row=row, refusal=str(error))
        return Outcome(row=row, overruled=not saved, store=str(handling.store))

    def _say(self, sentence: str) -> None:
        self.notify(sentence)  # that of the sweep now running

    def _set_up(self, call: str, handling: Handling, *arguments: object) -> Row:
        seconds = handling.timeout and max(handling.timeout, SETUP_SECONDS)
        return self.worker.call(call, *arguments, seconds=seconds, gigabytes=handling.memory_gb)

    def _store(self, request: Request, handling: Handling) -> Store:
        key = (request.cwd, repr(handling.store))
        if key not in self._stores:
            store = Store(handling.store, lambda sentence: self._say(f"Warning: {sentence}"))
            if store.folder.resolve().is_relative_to(self._scratch):
                raise InputError(
                    "The store would be in Hydra's output folder, which is deleted afterwards: "
                    "give `store` a full path, or set hydra.run.dir and hydra.sweep.dir."
                )
            self._stores[key] = store
        return self._stores[key]


def _reusable(store: Store, columns: Row) -> Row | None:
    """A finished row of this cell, under the names that it is asked for by now."""
    finished = [row for row in store.find(columns["cell_id"]) if row["status"] == "ok"]
    if not finished:
        return None
    names = {key: columns[key] for key in NAMES}
    named = [row for row in finished if names.items() <= row.items()]
    row = (named or finished)[0] | names | {"circuit_params": columns["circuit_params"]}
    if not named:
        store.save(row)
    return row
