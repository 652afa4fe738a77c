"""The qubits that hardware must have for a row: e-bits are not the whole price."""

import math
from collections.abc import Iterable, Mapping
from typing import Any


def is_compiled(row: Mapping[str, Any]) -> bool:
    """Whether its figures are of a circuit that the method returned, and not of a placement."""
    return _counts_its_qubits(row) and row.get("teleportations") is None


def _counts_its_qubits(row: Mapping[str, Any]) -> bool:
    return isinstance(row.get("qubits_used"), Iterable)


def physical_qubits(row: Mapping[str, Any]) -> int | None:
    """On the QPU that needs most: for a placement off chips, capacity plus communication qubits."""
    if _counts_its_qubits(row):
        return max(map(int, row["qubits_used"]), default=None)
    return max((data + comm for data, comm in _per_qpu(row)), default=None)


def crowding(rows: Iterable[Mapping[str, Any]], setting: str) -> str | None:
    """A sentence about the worst QPU that has no limit, and more communication than data qubits.

    >>> print(crowding([{"capacities": [2, 9], "comm_qubits_used": [2, 22]}], "--comm-qubits"))
    ... # doctest: +ELLIPSIS
    Communication qubits outnumber data qubits: a QPU needs 22 beside its 9, so 31 physical ...
    """
    crowded = [
        (comm, data)
        for row in rows
        for qpu, (data, comm) in enumerate(_per_qpu(row))
        if comm > data and not _is_limited(row, qpu)
    ]
    if not crowded:
        return None
    comm, data = max(crowded)
    return (
        f"Communication qubits outnumber data qubits: a QPU needs {comm} beside its {data}, so "
        f"{comm + data} physical qubits. Limit them with {setting}, which may cost e-bits."
    )


def _is_limited(row: Mapping[str, Any], qpu: int) -> bool:
    limits = row.get("comm_qubits")
    limit = list(limits)[qpu] if isinstance(limits, Iterable) else None
    return limit is not None and not math.isnan(limit)


def _per_qpu(row: Mapping[str, Any]) -> list[tuple[int, int]]:
    used = row.get("comm_qubits_used")
    if not isinstance(used, Iterable) or _counts_its_qubits(row):  # None, or pandas' NaN
        return []
    return [(int(data), int(comm)) for data, comm in zip(row["capacities"], used, strict=True)]
