"""The report of `ebitlab partition`, in words."""

from pathlib import Path
from typing import Any

from ebitlab.commands.machine import Machine
from ebitlab.commands.outputs import Outputs


def _why_not_optimal(report: dict[str, Any]) -> str:
    is_ideal = not report["links"] and not report["comm_qubits"]
    return "when time ran out" if is_ideal else "for a network without limits"


def _bound_in_words(report: dict[str, Any]) -> str:
    bound, details = report["lower_bound"], report["details"]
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
    if machine.hardware is None:
        return {}
    timing = report["timing"]
    whole = timing["undistributed"]

    def parts(key: str) -> str:
        return ", ".join(f"{name} {value:.4g}" for name, value in timing[key].items())

    return {
        "Hardware": f"{machine.hardware}, minimising {report['minimise']}",
        "Duration": f"{report['duration_seconds']:.4g} s; "
        f"these operations need at least {timing['lower_bound_seconds']:.4g} s",
        "  critical path, s": parts("critical_path"),
        "Fidelity, estimated": f"{report['fidelity']:.4g}",
        "  -ln fidelity": parts("loss"),
        "Undistributed": f"{whole['duration_seconds']:.4g} s, fidelity {whole['fidelity']:.4g}, "
        f"for the input's {report['two_qubit_gates']} CP gates as they are written",
    }


def in_words(file: Path, machine: Machine, outputs: Outputs, report: dict[str, Any]) -> str:
    def listed(key: str) -> str:
        return ", ".join(map(str, report[key]))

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
    }
    if report["verified"]:
        also = " and by simulation" if report["simulated"] else " (too large to simulate as well)"
        lines["Verified"] = f"by symbolic replay{also}"
    if written := [name for name in (outputs.circuit, outputs.plot, outputs.programs) if name]:
        lines["Written"] = ", ".join(written)
    return "\n".join(f"{name:<22}{value}" for name, value in lines.items())
