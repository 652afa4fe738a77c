"""One cell, in whichever process is to run it: reuse the cell's row, or make one."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property, partial
from pathlib import Path

from ebitlab.cells.answers import with_details, with_judgement
from ebitlab.cells.request import Handling, Request
from ebitlab.cells.supervisor import (
    KilledError,
    LocalWorker,
    MemoryCapError,
    Notice,
    UnfinishedError,
    Worker,
)
from ebitlab.provenance.origin import provenance
from ebitlab.store.network import stored_network
from ebitlab.store.schema import NAMES, Row
from ebitlab.store.writing import Store
from partitioner import Network
from partitioner.errors import InputError
from partitioner.networks.checks import MAX_QPUS
from partitioner.networks.request import network_for
from partitioner.timing.operations import Table

SETUP_SECONDS = 300  # importing, compiling and building the circuit get at least this long


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What became of a cell. With a `refusal`, the row is missing or could not be saved."""

    row: Row | None = None
    reused: bool = False
    overruled: bool = False  # it failed, and the store keeps an earlier success
    asked: str | None = None  # its request's stand-in
    store: str | None = None
    refusal: str | None = None


class Runner:
    """Runs one command's cells from this process. No store may be inside the folder `scratch`."""

    def __init__(self, notify: Callable[[Notice], object], scratch: Path | None = None) -> None:
        self._scratch, self.notify = scratch, notify
        self.worker = Worker(self._say)
        self._stores: dict[tuple[Path, str], Store] = {}

    def run(
        self, request: Request, handling: Handling, lost: UnfinishedError | None = None
    ) -> Outcome:
        """Raises `InputError` if the request is impossible.

        A cell that was `lost` elsewhere is not computed: it gets a row with that cause.
        """
        stand_in = request.stand_in()
        row = request.columns() | _network_asked(request) | provenance() | {"cell_id": stand_in}
        worker = self.worker if request.can_travel else self._local_worker
        was_running = worker.running
        set_up = partial(
            worker.call, seconds=_set_up_seconds(handling), gigabytes=handling.memory_gb
        )
        try:
            row = set_up("prepare", request)
            store = self._store(request, handling)
            store.discard(stand_in)
            if not handling.rerun and (finished := _reusable(store, row)):
                return Outcome(row=finished, reused=True, store=str(handling.store))
            if lost:
                raise lost
            set_up("warm_up")
            limited = partial(worker.call, seconds=handling.timeout, gigabytes=handling.memory_gb)
            if request.problem:
                answer, facts = limited("write_answer")
                row = with_judgement(row | facts, worker, request.problem, answer)
            else:
                row |= limited("run")
        except UnfinishedError as error:
            if error.status == "refused" and not handling.keeps_refusals:
                raise InputError(str(error)) from None
            if isinstance(error, MemoryCapError) and was_running:
                return self.run(request, handling, lost)  # earlier cells may have held the memory
            if isinstance(error, KilledError) and not handling.keeps_kills:
                raise
            cause = lost or error
            status = "failed" if cause.status == "refused" else cause.status
            row |= {"status": status, "message": str(cause)}
        if request.problem:
            row = with_details(row, {"time_limit": handling.timeout})
        row["created"] = datetime.now(UTC)
        try:
            saved = self._store(request, handling).save(row)
        except InputError as error:
            return Outcome(row=row, refusal=str(error))
        return Outcome(row=row, overruled=not saved, store=str(handling.store))

    def operations(self, request: Request) -> Table:
        """Those of the circuit that `run` has just computed. It must have a `largest_size`."""
        worker = self.worker if request.can_travel else self._local_worker
        return worker.call("operations", seconds=None, gigabytes=None)

    def close(self) -> None:
        self.worker.close()

    @cached_property
    def _local_worker(self) -> LocalWorker:
        self._say(
            "Warning: A method or a circuit cannot be pickled, so its cells run in this process, "
            "where `timeout` and `memory_gb` do not hold and a crash is not contained."
        )
        return LocalWorker()

    def _say(self, notice: Notice) -> None:
        self.notify(notice)  # that of the sweep now running

    def _store(self, request: Request, handling: Handling) -> Store:
        key = (request.cwd, repr(handling.store))
        if key not in self._stores:
            store = Store(handling.store, lambda sentence: self._say(f"Warning: {sentence}"))
            if self._scratch and store.folder.resolve().is_relative_to(self._scratch):
                raise InputError(
                    "The store would be in Hydra's output folder, which is deleted afterwards: "
                    "give `store` a full path, or set hydra.run.dir and hydra.sweep.dir."
                )
            self._stores[key] = store
        return self._stores[key]


def _set_up_seconds(handling: Handling) -> float | None:
    return handling.timeout and max(handling.timeout, SETUP_SECONDS)


def _network_asked(request: Request) -> Row:
    """As much of it as is known without the circuit, whose size gives the default capacity."""
    qpus, capacity, options = request.qpus, request.capacity, request.network_options
    if isinstance(qpus, Network):
        return stored_network(network_for(0, qpus, **options))
    shape = request.network.get("shape")
    try:
        network = network_for(0, qpus, capacity, shape, request.comm_qubits, **options)
    except InputError:
        return {"qpus": qpus if type(qpus) is int and 0 < qpus <= MAX_QPUS else None}
    return stored_network(network) | ({"capacities": None} if capacity is None else {})


def _reusable(store: Store, columns: Row) -> Row | None:
    """A finished row of this cell, under the names that it is asked for by now."""
    finished = [row for row in store.find(columns["cell_id"]) if row["status"] == "ok"]
    if not finished:
        return None
    store.note_reuse(columns["code_version"])
    names = {key: columns[key] for key in NAMES}
    named = [row for row in finished if names.items() <= row.items()]
    row = (named or finished)[0] | names | {"circuit_params": columns["circuit_params"]}
    if not named:
        store.save(row)
    return row
