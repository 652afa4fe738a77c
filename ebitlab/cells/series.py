"""One search for several cells that differ only in `qpu_qubits`. This runs in the worker.

Solving a size solves every smaller one first. So a cell can take up the search where the last left
it, and gets the very result that it would get alone.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ebitlab.cells.cell import Cell
from ebitlab.cells.request import Request
from partitioner import Result
from partitioner.api import solved, solved_in_turn
from partitioner.compilers import is_compiler
from partitioner.networks.network import with_sizes


class Series:
    """Solves cells. `last` is the result of the latest, if that was one of a series."""

    def __init__(self) -> None:
        self.last: Result | None = None
        self._next: tuple[Request, int, Iterator[Result]] | None = None

    def solved(self, cell: Cell) -> Result:
        request, self.last = cell.request, None
        rest = (request.seed, cell.hardware, request.minimise)
        if request.largest_size is None:
            return solved(cell.circuit, cell.network, cell.method, *rest)
        found = None if is_compiler(cell.method) else self._continued(cell, request.largest_size)
        self.last = found or solved(cell.circuit, cell.network, cell.method, *rest)
        return self.last

    def _continued(self, cell: Cell, largest_size: int) -> Result | None:
        method: Any = cell.method  # which places
        request, size = cell.request, cell.request.qpu_qubits
        shared = replace(request, qpu_qubits=None)
        earlier, self._next = self._next, None  # a search that raises cannot go on
        if earlier and earlier[0] == shared and earlier[1] < size:
            results = earlier[2]
        else:
            largest = with_sizes(cell.network, [largest_size] * cell.network.qpus)
            results = solved_in_turn(
                cell.circuit, largest, method, request.seed, cell.hardware, request.minimise
            )
        found = next((one for one in results if one.network == cell.network), None)
        if found:
            self._next = (shared, size, results)
        return found
