"""The columns of a row, and what makes two rows the same."""

from typing import Any

import numpy as np
import pyarrow as pa

Row = dict[str, Any]

SCHEMA_VERSION = 7
# Every file has these types, even where a value is missing, so that any mix of rows reads back.
SCHEMA = pa.schema(
    {
        "cell_id": pa.string(),
        "experiment": pa.string(),
        "circuit": pa.string(),
        "family": pa.string(),
        "circuit_params": pa.string(),
        "lowering": pa.string(),
        "circuit_hash": pa.string(),
        "structure_hash": pa.string(),
        "qubits": pa.int64(),
        "depth": pa.int64(),
        "two_qubit_gates": pa.int64(),
        "rewritten_two_qubit_gates": pa.int64(),
        "rewrite": pa.string(),
        "qpus": pa.int64(),
        "capacities": pa.list_(pa.int64()),
        "network": pa.string(),
        "links": pa.list_(pa.list_(pa.int64())),
        "comm_qubits": pa.list_(pa.int64()),
        "qpu_qubits": pa.list_(pa.int64()),
        "gates_per_copy": pa.int64(),
        "channels": pa.list_(pa.int64()),
        "chips": pa.string(),
        "ports": pa.string(),
        "qpu_hardware": pa.string(),
        "qpu_figures": pa.string(),
        "minimise": pa.string(),
        "method": pa.string(),
        "method_params": pa.string(),
        "seed": pa.int64(),
        "status": pa.string(),
        "message": pa.string(),
        "ebits": pa.int64(),
        "lower_bound": pa.int64(),
        "self_reported": pa.bool_(),
        "objective": pa.float64(),
        "peak_comm_qubits": pa.int64(),
        "comm_qubits_used": pa.list_(pa.int64()),
        "qubits_used": pa.list_(pa.int64()),
        "most_gates_per_copy": pa.int64(),
        "teleportations": pa.int64(),
        "distributed_depth": pa.int64(),
        "swaps": pa.int64(),
        "two_qubit_depth": pa.int64(),
        "duration_seconds": pa.float64(),
        "fidelity": pa.float64(),
        "timing": pa.string(),
        "verified": pa.bool_(),
        "verdict": pa.string(),
        "checked_by": pa.string(),
        "reason": pa.string(),
        "seconds": pa.float64(),
        "details": pa.string(),
        "outcomes": pa.string(),
        "code_version": pa.string(),
        "commit": pa.string(),
        "dirty": pa.bool_(),
        "versions": pa.string(),
        "machine": pa.string(),
        "hardware": pa.string(),
        "created": pa.timestamp("us", tz="UTC"),
        "schema_version": pa.int64(),
    }
)

# One computation can go by several names, such as two files with one content. Each gets a row.
NAMES = ("experiment", "circuit", "family", "lowering", "network", "qpu_hardware", "method")
_KEY = ["cell_id", *NAMES]


def table_of(rows: list[Row]) -> pa.Table:
    return pa.Table.from_pylist([row | {"schema_version": SCHEMA_VERSION} for row in rows], SCHEMA)


def without_duplicates(table: pa.Table) -> pa.Table:
    """One row for each cell and names, oldest first: the latest `ok` one, or else the latest."""
    rows = table.select([*_KEY, "status", "created"]).to_pandas()
    rows = rows.assign(ok=rows.status == "ok").sort_values(["ok", "created"], kind="stable")
    kept = rows.drop_duplicates(_KEY, keep="last").sort_values("created", kind="stable")
    return table.take(np.asarray(kept.index, np.int64))
