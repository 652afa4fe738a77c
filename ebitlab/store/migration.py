"""Rows of an earlier schema, as rows of this one."""

import pyarrow as pa
import pyarrow.compute as pc

from ebitlab.store.schema import SCHEMA, SCHEMA_VERSION

# What each version added, with the value that is true of every earlier row.
_ADDED: dict[int, dict[str, object]] = {
    2: {
        "experiment": None,
        "network": "all_to_all",
        "links": None,
        "comm_qubits": None,
        "outcomes": None,
    },
    3: {"rewritten_two_qubit_gates": None, "rewrite": None},
    4: {
        "minimise": "ebits",
        **dict.fromkeys(("qpu_hardware", "qpu_figures", "duration_seconds", "fidelity", "timing")),
    },
    5: dict.fromkeys(("qubits_used", "verdict", "checked_by", "reason")),
    6: dict.fromkeys(("chips", "ports", "swaps", "two_qubit_depth")),
    7: dict.fromkeys(("qpu_qubits", "gates_per_copy", "channels", "most_gates_per_copy")),
}
# Before version 5, a verified circuit was not compared with the input itself, so it has no verdict.
_IF_VERIFIED = {
    "checked_by": "replay",
    "reason": "It was replayed against the lowered circuit, and the lowering was taken on trust.",
}


def migrated(table: pa.Table) -> pa.Table:
    """A table that has the columns of no version is returned as it is."""
    missing: dict[str, object] = {}
    for version in range(SCHEMA_VERSION, 1, -1):
        missing |= _ADDED[version]
        if sorted([*table.schema.names, *missing]) == sorted(SCHEMA.names):
            table = table.drop_columns("schema_version")
            for name, value in (missing | {"schema_version": SCHEMA_VERSION}).items():
                column = pa.array([value] * len(table), SCHEMA.field(name).type)
                if name in _IF_VERIFIED:
                    column = pc.if_else(
                        table["verified"].cast(pa.bool_()), _IF_VERIFIED[name], column
                    )
                table = table.append_column(name, column)
            break
    return table
