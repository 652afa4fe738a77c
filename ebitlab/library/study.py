"""`benchmark`: a sweep whose cells come from a Python call."""

import math
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from itertools import product
from numbers import Integral
from os import PathLike, fspath
from typing import Any

import pandas as pd

from ebitlab.cells.board import Board
from ebitlab.cells.job import Runner
from ebitlab.cells.parcels import parcel_of
from ebitlab.cells.request import Handling, Request, checked_handling, trimming_of
from ebitlab.circuits.files import TARGET
from ebitlab.library.circuits import Named, named_circuits
from ebitlab.library.methods import Entrant, MethodLike, entrants
from ebitlab.store.files import as_frame
from ebitlab.store.schema import table_of
from ebitlab.store.writing import Store
from partitioner import InputError, LayeredCircuit, Network
from partitioner.api import checked_seed
from partitioner.errors import flag, whole_number
from partitioner.lowering.lower import check_lowering
from partitioner.networks.hardware import HardwareLike, hardware_of
from partitioner.networks.network import Limits
from partitioner.networks.request import network_for
from partitioner.reading.files import is_path
from partitioner.scheduling.goal import checked_goal

HEADLINE = ("resynth", "anneal", "mlfm_r", "fgp_roee", "mtkahypar")


def benchmark(
    circuits: Any,
    methods: MethodLike | Iterable[MethodLike] | Mapping[str, MethodLike] = HEADLINE,
    qpus: int | Network | Iterable[int | Network] = 4,
    seeds: int | Iterable[int] = 1,
    store: str | PathLike[str] | None = None,
    *,
    capacity: int | Iterable[int] | None = None,
    network: str | None = None,
    comm_qubits: Limits = None,
    qpu_qubits: int | Iterable[int] | None = None,
    gates_per_copy: int | None = None,
    channels: int | None = None,
    hardware: HardwareLike | None = None,
    minimise: str = "ebits",
    drop_idle: bool = False,
    ignore_barriers: bool = False,
    lowering: str = "native",
    verify: bool = False,
    timeout: float | None = 3600,
    memory_gb: float | None = None,
    rerun: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Run every method on every circuit, network and seed, and return a row for each such cell.

    The rows have the store's columns. A cell that crashes, runs out of time or is impossible, as
    for a file that cannot be read, is a row too: `status` and `message` say what happened. So is
    one whose circuit is wrong.

    Args:
        circuits: A folder, a glob, a file or a circuit; a list of those; or a dict of names to
            files and circuits.
        methods: Bundled methods' names and objects with `place` or `compile`; or a dict of names
            to those. Each cell runs a copy of its object, in a worker process.
        qpus: A number of QPUs or a `Network`, or a list of those.
        seeds: A list of seeds, or how many to take from 0 on.
        store: A folder that keeps the rows. Cells that it has are not computed again.
        capacity, network, comm_qubits, qpu_qubits, gates_per_copy, channels: As for `partition`.
        hardware, minimise, drop_idle, ignore_barriers: Likewise.
        lowering, verify, timeout, memory_gb, rerun: As the keys of a sweep.
        progress: Whether to show how far it has come. Problems are shown either way.

    Raises:
        InputError: The arguments are wrong, and nothing has run.
    """
    check_lowering(lowering)
    if hardware is not None:
        hardware_of(hardware)
    capacity, comm_qubits, qpu_qubits = (
        listed(x) if isinstance(x, Iterable) else x for x in (capacity, comm_qubits, qpu_qubits)
    )
    options: dict[str, Any] = {
        "qpu_qubits": qpu_qubits,
        "gates_per_copy": gates_per_copy,
        "channels": channels,
    }
    axes: dict[str, list[Any]] = {
        "circuits": named_circuits(circuits),
        "qpus": _machines(qpus, capacity, network, comm_qubits, **options),
        "seeds": _seeds(seeds),
        "methods": entrants(methods),
    }
    if empty := [name for name, values in axes.items() if not values]:
        raise InputError(f"There are no {empty[0]} to run.")
    has_figures = all(isinstance(one, Network) and one.has_figures for one in axes["qpus"])
    base = Request(
        circuit=trimming_of({"drop_idle": drop_idle, "ignore_barriers": ignore_barriers}),
        lowering=lowering,
        capacity=capacity,
        network={"shape": network or "all_to_all"},
        comm_qubits=comm_qubits,
        **options,
        hardware=hardware,
        minimise=checked_goal(minimise, hardware is not None or has_figures),
        extract=flag("verify", verify),
        verify=verify,
    )
    with ExitStack() as stack:
        # Without a store, one that is thrown away keeps the two cases one.
        folder = stack.enter_context(tempfile.TemporaryDirectory()) if store is None else store
        folder = fspath(folder) if isinstance(folder, PathLike) else folder
        handling = checked_handling(folder, rerun, timeout, memory_gb)
        total = math.prod(map(len, axes.values()))
        return _run(
            requests_of(base, **axes), total, replace(handling, keeps_refusals=True), progress
        )


def _run(requests: Iterable[Request], total: int, handling: Handling, bar: bool) -> pd.DataFrame:
    board = Board(shows_progress=bar)
    store = Store(handling.store, board.warn)
    with closing(Runner(board.hear)) as runner, closing(board):
        board.start(total)
        for request in requests:
            board.hear(runner.run(request, handling))
    with suppress(InputError):  # the rows are safe either way
        store.tidy()
    return as_frame(table_of(board.rows))


def requests_of(
    base: Request, circuits: list[Named], qpus: list[Any], seeds: list[int], methods: list[Entrant]
) -> Iterator[Request]:
    for name, circuit in circuits:
        if is_path(circuit):
            config = {"_target_": TARGET, "path": circuit} | base.circuit
            one = replace(base, family="file", circuit=config)
        else:
            config = {"name": name} | base.circuit
            one = replace(base, family="object", circuit=config, circuit_parcel=parcel_of(circuit))
        if isinstance(circuit, LayeredCircuit):
            one = replace(one, lowering="given")
        for machine, seed, method in product(qpus, seeds, methods):
            is_wired = isinstance(machine, Network) and (machine.chips or not machine.all_to_all)
            yield replace(
                one,
                circuit_name=name,
                qpus=machine,
                network={"shape": "given"} if is_wired else one.network,
                seed=seed,
                method_name=method.name,
                method=method.config,
                method_parcel=method.parcel,
            )


def listed(values: Any) -> list[Any]:
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _machines(qpus: object, *settings: Any, **options: Any) -> list[int | Network]:
    checked = [(one, network_for(0, one, *settings, **options).qpus) for one in listed(qpus)]
    return list(dict.fromkeys(one if isinstance(one, Network) else count for one, count in checked))


def _seeds(seeds: object) -> list[int]:
    if isinstance(seeds, Integral):
        return list(range(whole_number("A number of seeds", seeds, 1, 10**6)))
    return list(dict.fromkeys(map(checked_seed, listed(seeds))))
