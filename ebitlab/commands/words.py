"""The reports of `ebitlab partition` and `ebitlab check`, in words."""

from pathlib import Path
from typing import Any

from ebitlab.analysis.export import printable
from ebitlab.commands.machine import Machine
from ebitlab.commands.outputs import Outputs

_WAYS = {"replay": "symbolic replay"}


def _why_not_optimal(report: dict[str, Any]) -> str:
    is_ideal = not report["links"] and not report["comm_qubits"]
    return "when time ran out" if is_ideal else "for a network without limits"


def _bound_in_words(report: dict[str, Any]) -> str:
    bound, details = report["lower_bound"], report["details"]
    if report["teleportations"] is None:  # a compiler is not held to it
        return f"{bound}, for any placement of the circuit as written"
    if report["ebits"] == bound and report["rewrite"] != "unproved":
        spelling = "as rewritten" if report["rewrite"] else "as written"
        return f"{bound}, so this is optimal for the circuit {spelling}"
    if not {"lower_bound", "optimal"} <= details.keys():
        return str(bound)
    verdict = "where this is optimal" if details["optimal"] else _why_not_optimal(report)
    return f"{bound}; {details['lower_bound']} in the circuit's own layers, {verdict}"


def _rewrite_in_words(report: dict[str, Any]) -> dict[str, str]:
    verdict = "proved equal" if report["rewrite"] == "proved" else "not proved equal"
    line = f"to {report['rewritten_two_qubit_gates']} CP gates, {verdict}"
    return {"Rewritten": line} if report["rewrite"] else {}


def _network_in_words(machine: Machine, report: dict[str, Any]) -> dict[str, str]:
    lines = {}
    if links := report["links"]:
        lines["Network"] = f"{machine.network}, {len(links)} links"
    if limits := report["comm_qubits"]:
        lines["Communication limit"] = ", ".join(str(limit or "none") for limit in limits)
    return lines


def _timing_in_words(machine: Machine, report: dict[str, Any]) -> dict[str, str]:
    if "timing" not in report:
        return {}
    timing = report["timing"]
    goal = f", minimising {report['minimise']}" if "minimise" in report else ""

    def parts(key: str) -> str:
        return ", ".join(f"{name} {value:.4g}" for name, value in timing[key].items())

    lines = {
        "Hardware": f"{machine.hardware}{goal}",
        "Duration": f"{report['duration_seconds']:.4g} s; "
        f"these operations need at least {timing['lower_bound_seconds']:.4g} s",
        "  critical path, s": parts("critical_path"),
        "Fidelity, estimated": f"{report['fidelity']:.4g}",
        "  -ln fidelity": parts("loss"),
    }
    if whole := timing.get("undistributed"):
        lines["Undistributed"] = (
            f"{whole['duration_seconds']:.4g} s, fidelity {whole['fidelity']:.4g}, "
            f"for the input's {report['two_qubit_gates']} CP gates as they are written"
        )
    return lines


def _verified_in_words(report: dict[str, Any]) -> str | None:
    if not report["verified"]:
        return report["verdict"] and f"no, it is {report['verdict']}"
    how = report["checked_by"] or "replay"
    also = ", and simulated" if report["simulated"] and how != "simulation" else ""
    return f"{report['verdict'] or 'proved'} by {_WAYS.get(how, how)}{also}"


def _listed(values: list[object]) -> str:
    return ", ".join(map(str, values))


def _aligned(lines: dict[str, object]) -> str:
    shown = {name: printable(str(value)) for name, value in lines.items() if value is not None}
    return "\n".join(f"{name:<22}{value}" for name, value in shown.items())


def verdict_in_words(machine: Machine, plot: str | None, report: dict[str, Any]) -> str:
    network: dict[str, str] = {"Network": "not checked"}
    if "capacities" in report:
        network = {
            "Capacities": _listed(report["capacities"]),
            **_network_in_words(machine, report),
        }
    return _aligned(
        {
            "Verdict": report["verdict"],
            "Reason": report["reason"],
            "E-bits": report["ebits"],
            "Communication qubits": _listed(report["comm_qubits_used"]),
            "Physical qubits": _listed(report["physical_qubits"]),
            **network,
            **_timing_in_words(machine, report),
            "Written": plot,
        }
    )


def in_words(file: Path, machine: Machine, outputs: Outputs, report: dict[str, Any]) -> str:
    def listed(key: str) -> str:
        return _listed(report[key])

    lines = {
        "Circuit": file,
        "Qubits": report["qubits"],
        **({"  kept from the input": listed("kept_qubits")} if "kept_qubits" in report else {}),
        "CP gates": report["two_qubit_gates"],
        **_rewrite_in_words(report),
        "Capacities": listed("capacities"),
        **_network_in_words(machine, report),
        "Method": f"{report['method']}, seed {report['seed']}, {report['seconds']:.3f} s",
        "E-bits": report["ebits"],
        "Lower bound": _bound_in_words(report),
        "State teleportations": report["teleportations"],
        "Communication qubits": listed("comm_qubits_used"),
        "Physical qubits": listed("physical_qubits"),
        **_timing_in_words(machine, report),
        "Verified": _verified_in_words(report),
    }
    if written := [name for name in (outputs.circuit, outputs.plot, outputs.programs) if name]:
        lines["Written"] = ", ".join(written)
    return _aligned(lines)
