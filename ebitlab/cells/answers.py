"""A cell whose circuit is a problem of the challenge: its request, and having its answer judged."""

import json
from dataclasses import replace
from typing import Any, Protocol

from ebitlab.cells.request import Request, storable
from ebitlab.cells.supervisor import MemoryCapError, UnfinishedError
from ebitlab.challenge import posing
from ebitlab.challenge.problems import CHECK_GIGABYTES, CHECK_SECONDS, Problem, config_of
from ebitlab.output.plain import as_json
from ebitlab.store.schema import Row
from partitioner.checking.verdict import UNDECIDED

_LONGEST_REASON = 600  # it can quote an answer's names, which may be of any length


class Caller(Protocol):
    def call(
        self, name: str, *arguments: object, seconds: float | None, gigabytes: float | None
    ) -> Any: ...


def posed(request: Request, problem: Problem) -> Request:
    """With the problem's own circuit and machine."""
    return replace(
        request,
        problem=problem,
        circuit=config_of(problem),
        qpus=posing.network(problem),
        network={"shape": problem.track},
        hardware=posing.hardware(problem),
        extract=True,
        verify=True,
    )


def entry_request(name: str, problem: Problem) -> Request:
    """That of a folder's answer, which has a name and no method."""
    request = Request(
        experiment="challenge",
        family="challenge",
        method_name=name,
        lowering="native",
        capacity=None,
        network={},
        comm_qubits=None,
        extract=True,
        verify=True,
    )
    return posed(request, problem)


def with_judgement(row: Row, worker: Caller, problem: Problem, answer: bytes) -> Row:
    """Whatever the answer does to the worker, it costs only this row."""
    try:
        worker.call("warm_up_judge", seconds=None, gigabytes=None)
        limits = {"seconds": CHECK_SECONDS, "gigabytes": CHECK_GIGABYTES}
        found = worker.call("judge", problem, answer, **limits)
    except MemoryCapError:
        return row | unjudged("failed", f"Its check took over {CHECK_GIGABYTES} GB of memory.")
    except UnfinishedError as error:
        if error.status == "timeout":
            return row | unjudged("timeout", f"Its check took over {CHECK_SECONDS} s.")
        return row | unjudged("failed", str(error).removeprefix("InputError: "))
    words = {key: _shortened(found[key]) for key in ("reason", "message")}
    return with_details(row | found | words | {"details": row.get("details")}, found["details"])


def with_details(row: Row, more: dict[str, Any]) -> Row:
    return row | {"details": as_json(json.loads(row.get("details") or "{}") | more)}


def unjudged(status: str, reason: str, verdict: str = UNDECIDED) -> Row:
    """Of an answer that never got a verdict from the check, and so is not called wrong."""
    reason = _shortened(storable(reason))
    return {"status": status, "message": reason, "verdict": verdict, "reason": reason}


def _shortened(reason: str) -> str:
    half = _LONGEST_REASON // 2
    return reason if len(reason) <= _LONGEST_REASON else f"{reason[:half]}…{reason[-half:]}"
