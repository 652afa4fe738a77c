"""The worker process. It answers one call after another, so that it imports and compiles once."""

import faulthandler
import os
import pickle
import sys
from functools import lru_cache, partial

from ebitlab.cells.building import method_named
from ebitlab.cells.cell import Cell, described, get_ready, lowered_circuit, prepare
from ebitlab.cells.figures import answer, figures
from ebitlab.cells.request import Request
from ebitlab.cells.series import Series
from ebitlab.challenge import judging
from ebitlab.challenge.problems import Problem
from ebitlab.output.plain import as_json
from ebitlab.output.terminal import announce_warnings
from ebitlab.provenance.origin import provenance
from ebitlab.store.schema import Row
from partitioner import InputError, Network, SkipError
from partitioner.api import hardware_for
from partitioner.compiled.progress import watching
from partitioner.timing.operations import Table, table_of


class Calls:
    """What a supervisor can ask for. `warm_up` and `run` are about the cell last prepared."""

    cell: Cell

    def __init__(self, is_apart: bool = False) -> None:
        self._is_apart = is_apart  # in a process of its own, which the user's Ctrl-C does not reach
        self._circuit = lru_cache(maxsize=32)(lowered_circuit)
        self._series = Series()

    def answer(self, name: str, arguments: tuple[object, ...]) -> tuple[str, object]:
        """A status, and the call's value or else what went wrong."""
        try:
            return "ok", getattr(self, name)(*arguments)
        except BaseException as error:
            if isinstance(error, KeyboardInterrupt) and not self._is_apart:
                raise
            return _explained(error, name)

    def compile(self) -> None:
        for name in ("resynth", "fgp_roee"):  # between them, they use every kernel
            get_ready(method_named(name), Network([2, 2], comm_qubits=2))

    def prepare(self, request: Request) -> Row:
        os.chdir(request.cwd)
        self.cell = prepare(request, self._circuit)
        return self.cell.columns

    def warm_up(self) -> None:
        get_ready(self.cell.method, self.cell.network, self.cell.request.minimise)

    def run(self) -> Row:
        return figures(self.cell, self._series.solved)

    def write_answer(self) -> tuple[bytes, Row]:
        return answer(self.cell, self._series.solved)

    def describe(self, request: Request) -> Row:
        """For a problem of the challenge, whose request has its network."""
        circuit = self._circuit(as_json(request.circuit), None, request.lowering, ())
        hardware = hardware_for(request.hardware, request.qpus)
        return described(request, circuit, request.qpus, hardware)

    def warm_up_judge(self) -> None:
        judging.warm_up()

    def judge(self, problem: Problem, written: bytes) -> Row:
        return judging.judged(problem, written)

    def operations(self) -> Table:
        """All that is needed to time the cell last run again. It must be one of a series."""
        assert self._series.last
        distributed = self._series.last.distributed
        return table_of(distributed.circuit, list(distributed.circuit.data), distributed.qpu_of)


def serve() -> None:
    """Read calls from standard input, and write (status, value) pairs to standard output."""
    calls, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # A method that reads or prints must not disturb that.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    faulthandler.enable()
    provenance()  # hash the code now, as it was imported

    def reply(status: str, value: object) -> None:
        replies.write(pickle.dumps((status, value)))
        replies.flush()

    handler = Calls(is_apart=True)
    notify = partial(reply, "notice")
    with watching(notify), announce_warnings(notify):
        while calls.peek():
            reply(*handler.answer(*pickle.load(calls)))


def _explained(error: BaseException, call: str) -> tuple[str, str]:
    """Only while a cell is prepared does an `InputError` mean that the request is at fault."""
    message = str(error).encode(errors="backslashreplace").decode()
    if isinstance(error, InputError) and call == "prepare":
        return "refused", message
    if isinstance(error, SkipError):
        return "skipped", message
    if isinstance(error, TimeoutError):
        return "timeout", message
    return "failed", f"{type(error).__name__}: {message}"
