"""The qubits that hardware must have for a row: e-bits are not the whole price."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple


def is_compiled(row: Mapping[str, Any]) -> bool:
    """Whether its figures are of a circuit that the method returned, and not of a placement."""
    return _counts_its_qubits(row) and row.get("teleportations") is None


def _counts_its_qubits(row: Mapping[str, Any]) -> bool:
    return isinstance(row.get("qubits_used"), Iterable)


def physical_qubits(row: Mapping[str, Any]) -> int | None:
    """On the QPU that needs most: what it uses, or else capacity plus communication qubits."""
    if _counts_its_qubits(row):
        return max(map(int, row["qubits_used"]), default=None)
    return max((data + comm for data, comm in _per_qpu(row)), default=None)


def crowding(rows: Iterable[Mapping[str, Any]], setting: str) -> str | None:
    """A sentence about the worst QPU whose size is not fixed, if it defeats distributing.

    It does so with more communication than data qubits, or with as many qubits as the circuit.

    >>> row = {"qubits": 32, "capacities": [2, 9], "comm_qubits_used": [2, 22]}
    >>> print(crowding([row], "--qpu-qubits"))  # doctest: +ELLIPSIS
    Communication qubits outnumber data qubits: a QPU needs 22 beside its 9, so 31 physical ...
    """
    needs = [need for row in rows for need in _open_ended(row)]
    if crowded := [(need.comm, need.data) for need in needs if need.comm > need.data]:
        comm, data = max(crowded)
        fact = (
            f"Communication qubits outnumber data qubits: a QPU needs {comm} beside its {data}, "
            f"so {comm + data} physical qubits."
        )
    elif whole := [(need.physical, need.whole) for need in needs if need.physical >= need.whole]:
        physical, qubits = max(whole)
        fact = f"A QPU needs {physical} physical qubits, and the whole circuit has only {qubits}."
    else:
        return None
    return f"{fact} Give the QPUs' sizes with {setting}, which may cost e-bits."


class _Need(NamedTuple):
    """One QPU's capacity, communication qubits and qubits in all, and the circuit's qubits."""

    data: int
    comm: int
    physical: int
    whole: int


def _open_ended(row: Mapping[str, Any]) -> list[_Need]:
    """The QPUs that communicate, and may take as many qubits for that as they like."""
    if isinstance(row.get("qpu_qubits"), Iterable):
        return []
    used = row.get("physical_qubits")  # a command's report has them for each QPU
    return [
        _Need(data, comm, used[qpu] if isinstance(used, Sequence) else data + comm, row["qubits"])
        for qpu, (data, comm) in enumerate(_per_qpu(row))
        if comm and not _is_limited(row, qpu)
    ]


def _is_limited(row: Mapping[str, Any], qpu: int) -> bool:
    limits = row.get("comm_qubits")
    limit = list(limits)[qpu] if isinstance(limits, Iterable) else None
    return limit is not None and not math.isnan(limit)


def _per_qpu(row: Mapping[str, Any]) -> list[tuple[int, int]]:
    used = row.get("comm_qubits_used")
    if not isinstance(used, Iterable) or _counts_its_qubits(row):  # None, or pandas' NaN
        return []
    return [(int(data), int(comm)) for data, comm in zip(row["capacities"], used, strict=True)]
