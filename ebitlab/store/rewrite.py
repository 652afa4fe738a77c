"""What a row, or a report, says about a method's rewrite."""

from typing import Any

from partitioner import Result


def rewrite_columns(result: Result) -> dict[str, Any]:
    gates = result.two_qubit_gates if result.rewrite else None
    return {"rewritten_two_qubit_gates": gates, "rewrite": result.rewrite}
