"""Running a cell, and the columns that come of it. This runs in the worker."""

import json
from collections.abc import Callable, Mapping
from typing import Any

from ebitlab.cells.cell import Cell
from ebitlab.cells.request import Request
from ebitlab.cells.sampling import check_samplable, outcomes
from ebitlab.output.plain import as_json
from ebitlab.store.network import routing_columns
from ebitlab.store.rewrite import rewrite_columns
from ebitlab.store.schema import Row
from ebitlab.store.timing import timing_columns
from ebitlab.store.verdict import verdict_columns
from partitioner import DistributedCircuit, Result
from partitioner.compilers import is_compiler, run_compiler
from partitioner.errors import WrongCircuitError
from partitioner.networks.network import sizes_of


def figures(cell: Cell, solved: Callable[[Cell], Result]) -> Row:
    """Run a cell whose method is warm. Only the check's own evidence makes a row `wrong`."""
    request = cell.request
    if request.shots:
        check_samplable(cell.circuit)
    try:
        result = solved(cell)
    except WrongCircuitError as error:
        return _wrong(cell, error)
    circuit_columns = _circuit_columns(result, request)
    timing = timing_columns(result.timing()) if cell.hardware else {}
    counts = outcomes(result, request.shots, request.seed) if request.shots else None
    objective = result.placement.objective if result.placement else None
    return {
        "status": "ok",
        "message": "",
        "ebits": result.ebits,
        "lower_bound": result.lower_bound,
        **rewrite_columns(result),
        "objective": None if objective is None else float(objective),
        "peak_comm_qubits": result.peak_comm_qubits,
        "comm_qubits_used": list(result.comm_qubits),
        "teleportations": result.teleportations,
        **circuit_columns,
        **routing_columns(result, cell.network),
        **timing,
        "timing": as_json(timing["timing"]) if timing else None,
        "seconds": result.seconds,
        "details": _details(cell, result.details),
        "outcomes": counts and as_json(counts),
    }


def answer(cell: Cell, solved: Callable[[Cell], Result]) -> tuple[bytes, Row]:
    """The file that a warm method writes for a problem of the challenge, which is not checked."""
    method: Any = cell.method
    written: Result | DistributedCircuit
    if is_compiler(method):
        written, seconds = run_compiler(cell.circuit, cell.network, method, cell.request.seed)
        rewrite = {}
    else:
        written = result = solved(cell)
        seconds, rewrite = result.seconds, {"rewrites": result.rewrite is not None}
    details = _details(cell, {**written.details, **rewrite})
    return written.to_qasm().encode(), {"seconds": seconds, "details": details}


def _circuit_columns(result: Result, request: Request) -> Row:
    """A compiled circuit has been checked already. A placement's is built only on request."""
    is_physical = result.check or sizes_of(result.network)
    used = {"qubits_used": list(result.physical_qubits)} if is_physical else {}
    if result.check:
        depth = result.distributed.depth if request.extract else None
        return used | {"distributed_depth": depth} | verdict_columns(result.check)
    circuit = result.to_circuit() if request.extract else None
    check = result.verify(circuit, seed=request.seed).check if request.verify else None
    return {
        **used,
        "distributed_depth": None if circuit is None else circuit.depth(),
        **(verdict_columns(check) if check else {"verified": request.verify}),
    }


def _wrong(cell: Cell, error: WrongCircuitError) -> Row:
    """Its figures are kept out of their columns, so that no analysis can take them for a result."""
    verdict = verdict_columns(error.check)
    aside = {"wrong_circuit": {"ebits": error.check.ebits, "seconds": error.seconds}}
    details = _details(cell, {**error.details, **aside})
    return verdict | {"status": "wrong", "message": verdict["reason"], "details": details}


def _details(cell: Cell, reported: Mapping[str, Any]) -> str:
    return as_json({**json.loads(cell.columns["details"] or "{}"), **reported})
