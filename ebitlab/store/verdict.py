"""What a row says about the check of its circuit."""

from typing import Any

from partitioner.checking.verdict import Check


def verdict_columns(check: Check) -> dict[str, Any]:
    """A reason may quote a name that is not valid Unicode, and a parquet string must be."""
    return {
        "verified": check.passed,
        "verdict": check.verdict,
        "checked_by": check.checked_by,
        "reason": check.reason.encode(errors="backslashreplace").decode(),
        "most_gates_per_copy": check.most_gates_per_copy,
    }
