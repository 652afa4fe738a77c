"""`size`: the cells of one circuit on many machines, and what each needs to meet a target."""

import tempfile
import warnings
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from ebitlab.analysis.sizing import Sizing, Target
from ebitlab.analysis.words import joined
from ebitlab.cells.board import Board
from ebitlab.cells.cell import lowered_circuit
from ebitlab.cells.job import Outcome, Runner
from ebitlab.cells.request import Handling, Request, checked_handling, trimming_of
from ebitlab.circuits.files import names_several
from ebitlab.library.circuits import named_circuits
from ebitlab.library.methods import MethodLike, entrants
from ebitlab.library.needs import checked_target, need_of, timeline_on
from ebitlab.library.study import listed, requests_of
from ebitlab.output.plain import as_json
from ebitlab.store.files import as_frame
from ebitlab.store.operations import save_operations, saved_operations
from ebitlab.store.schema import table_of
from ebitlab.store.writing import Store
from partitioner import Hardware, InputError, InputWarning, Network
from partitioner.api import checked_seed, default_method
from partitioner.errors import whole_number
from partitioner.networks.checks import MAX_CAPACITY, MAX_QPUS
from partitioner.networks.hardware import HardwareLike, hardware_of
from partitioner.networks.request import network_for, smallest_size
from partitioner.reading.files import is_path
from partitioner.scheduling.goal import checked_goal
from partitioner.timing.operations import Table

_QPUS = (2, 3, 4, 6, 8)
_SPARE = (0, 1, 2, 4)  # qubits a QPU, beyond the fewest that hold the circuit


def size(
    circuit: Any,
    qpus: int | Iterable[int] | None = None,
    qpu_qubits: int | Iterable[int] | None = None,
    *,
    hardware: HardwareLike = "trapped_ions",
    fidelity: float | str | None = None,
    duration: float | str | None = None,
    network: str = "all_to_all",
    method: MethodLike | None = None,
    seed: int = 0,
    minimise: str = "ebits",
    gates_per_copy: int | None = None,
    channels: int | None = None,
    drop_idle: bool = False,
    ignore_barriers: bool = False,
    store: str | PathLike[str] | None = None,
    timeout: float | None = 3600,
    progress: bool = True,
) -> Sizing:
    """Run a circuit on machines of equal QPUs, and find those that no other beats.

    One machine beats another if it is no worse in the size of a QPU, the qubits in all, the
    duration and the fidelity. Those that are too small for the circuit are left out, and so are
    those that hold it on one QPU.

    Args:
        circuit: A file or a circuit.
        qpus: The numbers of QPUs to try. The default is 2, 3, 4, 6 and 8, up to half the qubits.
        qpu_qubits: The sizes to try with each of those. The default is the least that holds the
            circuit, and 1, 2 and 4 more.
        fidelity, duration: A target, as in 0.9 or "90%", and 0.02 or "20 ms". Each machine then
            gets the pair error and the pair rate that it needs.
        hardware, network, method, seed, minimise, gates_per_copy, channels: As for `partition`.
        drop_idle, ignore_barriers: Likewise.
        store, timeout, progress: As for `benchmark`, whose cells these are. With a store, another
            target needs no new search.

    Raises:
        InputError: The arguments are wrong, or no machine is a candidate, and nothing has run.
    """
    target, figures = checked_target(fidelity, duration), hardware_of(hardware)
    counts = _numbers("A number of QPUs", qpus, 2, MAX_QPUS)
    sizes = _numbers("qpu_qubits", qpu_qubits, 1, MAX_CAPACITY)
    base = Request(
        circuit=trimming_of({"drop_idle": drop_idle, "ignore_barriers": ignore_barriers}),
        lowering="native",
        capacity=None,
        network={"shape": network},
        comm_qubits=None,
        gates_per_copy=gates_per_copy,
        channels=channels,
        hardware=hardware,
        minimise=checked_goal(minimise, True),
        extract=False,
        verify=False,
    )
    _network(replace(base, qpus=2))  # before a large circuit is read
    if is_path(circuit) and names_several(circuit):
        raise InputError(f"A machine is chosen for one circuit, not the folder or glob {circuit}.")
    circuits = named_circuits(circuit if is_path(circuit) else [circuit])
    methods = entrants([default_method(circuit) if method is None else method])
    (base,) = requests_of(base, circuits, [None], [checked_seed(seed)], methods)
    requests = _candidates(base, counts, sizes)
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if store is None else store
        folder = fspath(folder) if isinstance(folder, PathLike) else folder
        handling = checked_handling(folder, False, timeout, None)
        return _run(requests, handling, figures, target, progress)


def _numbers(name: str, given: object, least: int, most: int) -> list[int] | None:
    if given is None:
        return None
    if not (values := listed(given)):
        raise InputError(f"{name} is needed, and the list is empty.")
    return sorted({whole_number(name, value, least, most) for value in values})


def _network(request: Request) -> Network:
    return network_for(0, request.qpus, shape=request.network["shape"], **request.network_options)


def _candidates(base: Request, counts: list[int] | None, sizes: list[int] | None) -> list[Request]:
    """For each number of QPUs in rising sizes, so that one search serves them all."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # the cells give them
        source = (as_json(base.circuit), base.circuit_parcel, base.lowering, base.folders)
        qubits = lowered_circuit(*source).qubits
    counts = counts or [count for count in _QPUS if count <= max(2, qubits // 2)]
    least = {n: smallest_size(_network(replace(base, qpus=n)), qubits) for n in counts}

    def requests(count: int) -> Iterator[Request]:
        wanted = sizes or [least[count] + spare for spare in _SPARE]
        fitting = [one for one in wanted if least[count] <= one < qubits]
        for one in fitting:
            yield replace(base, qpus=count, qpu_qubits=one, largest_size=fitting[-1])

    if found := [request for count in counts for request in requests(count)]:
        return found
    needs = joined(f"{count} QPUs need {own} qubits each" for count, own in least.items())
    raise InputError(
        f"No machine is a candidate for the circuit's {qubits} qubits: {needs}, "
        f"and a QPU of {qubits} or more holds it alone."
    )


def _run(
    requests: list[Request],
    handling: Handling,
    hardware: Hardware,
    target: Target | None,
    progress: bool,
) -> Sizing:
    board, needs = Board(shows_progress=progress), {}
    store = Store(handling.store, board.warn)
    with closing(Runner(board.hear)) as runner, closing(board):
        board.start(len(requests))
        for request in requests:
            outcome, table = _cell(runner, request, handling, store.folder)
            row, network = outcome.row or {}, _network(request)
            if target and outcome.reused:
                timeline = table and timeline_on(table, hardware, network)
                if not timeline or timeline.duration != row["duration_seconds"]:  # not this row's
                    again = replace(handling, rerun=True)
                    outcome, table = _cell(runner, request, again, store.folder)
            if target and table:
                needs[row["cell_id"]] = need_of(table, hardware, network, target)._asdict()
            board.hear(outcome)
    with suppress(InputError):  # the rows are safe either way
        store.tidy()
    return Sizing(as_frame(table_of(board.rows)), target, needs)


def _cell(
    runner: Runner, request: Request, handling: Handling, store: Path
) -> tuple[Outcome, Table | None]:
    """With its circuit's operations, unless it failed or another command computed it."""
    outcome = runner.run(request, handling)
    if not outcome.row or outcome.row["status"] != "ok":
        return outcome, None
    if outcome.reused:
        return outcome, saved_operations(store, outcome.row["cell_id"])
    table = runner.operations(request)
    save_operations(store, outcome.row["cell_id"], table)
    return outcome, table
