"""The reports of `ebitlab partition` and `ebitlab check`, in words."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ebitlab.analysis.export import printable
from ebitlab.analysis.words import counted
from ebitlab.commands.machine import Machine
from ebitlab.commands.outputs import Outputs

_WAYS = {"replay": "symbolic replay"}


def _is_sized(report: dict[str, Any]) -> bool:
    """Whether any qubit of a QPU may hold data or a copy."""
    return "chips" in report or "qpu_qubits" in report


def _why_not_optimal(report: dict[str, Any]) -> str:
    is_ideal = not any(map(report.get, ("links", "comm_qubits", "gates_per_copy")))
    return "when time ran out" if is_ideal else "for a network without limits"


def _bound_in_words(report: dict[str, Any]) -> str:
    bound, details = report["lower_bound"], report["details"]
    if report["teleportations"] is None:  # a compiler is not held to it
        return f"{bound}, for any placement of the circuit as written"
    if report["ebits"] == bound and report["rewrite"] != "unproved":
        spelling = "as rewritten" if report["rewrite"] else "as written"
        verdict = "no placement has fewer e-bits" if "chips" in report else "this is optimal"
        return f"{bound}, so {verdict} for the circuit {spelling}"
    # A method's own bound is for the capacities, to which such QPUs do not hold a circuit.
    if _is_sized(report) or not {"lower_bound", "optimal"} <= details.keys():
        return str(bound)
    verdict = "where this is optimal" if details["optimal"] else _why_not_optimal(report)
    return f"{bound}; {details['lower_bound']} in the circuit's own layers, {verdict}"


def _rewrite_in_words(report: dict[str, Any]) -> dict[str, str]:
    verdict = "proved equal" if report["rewrite"] == "proved" else "not proved equal"
    line = f"to {report['rewritten_two_qubit_gates']} CP gates, {verdict}"
    return {"Rewritten": line} if report["rewrite"] else {}


def _network_in_words(machine: Machine, report: dict[str, Any]) -> dict[str, str]:
    if "chips" in report:
        lines = {"Network": f"{machine.network}, {counted(len(report['ports']), 'link')}"}
        lines["Qubits of each chip"] = _listed(chip["qubits"] for chip in report["chips"])
        if report.get("teleportations") is not None:  # only a placement is held to them
            lines["Capacities"] = _listed(report["capacities"])
        return lines
    if "qpu_qubits" in report:
        lines = {"Qubits of each QPU": _listed(report["qpu_qubits"])}
    else:
        lines = {"Capacities": _listed(report["capacities"])}
    if links := report["links"]:
        lines["Network"] = f"{machine.network}, {len(links)} links"
    if limits := report["comm_qubits"]:
        lines["Communication limit"] = ", ".join(str(limit or "none") for limit in limits)
    return lines


def _channels_in_words(report: dict[str, Any]) -> str | None:
    channels = report.get("channels")
    if not channels:
        return None
    return f"{channels[0]} on each link" if len(set(channels)) == 1 else _listed(channels)


def _gates_per_copy_in_words(report: dict[str, Any]) -> str | None:
    most, limit = report["most_gates_per_copy"], report.get("gates_per_copy")
    if limit is None:
        return None if most is None else f"at most {most}"
    if most is None:
        return f"limit {limit}; the most that a copy served is not known"
    if most > limit:
        return f"up to {most}, which is above the limit of {limit}"
    return f"at most {most}, within the limit of {limit}"


def _routing_in_words(report: dict[str, Any]) -> dict[str, int]:
    names = {"SWAPs": "swaps", "Two-qubit depth": "two_qubit_depth"}
    return {name: report[key] for name, key in names.items() if key in report}


def _qubits_in_words(report: dict[str, Any]) -> dict[str, str]:
    comm = (
        {} if _is_sized(report) else {"Communication qubits": _listed(report["comm_qubits_used"])}
    )
    return comm | {"Physical qubits": _listed(report["physical_qubits"])}


def _timing_in_words(machine: Machine, report: dict[str, Any]) -> dict[str, str]:
    if "timing" not in report:
        return {}
    timing = report["timing"]
    goal = f", minimising {report['minimise']}" if "minimise" in report else ""
    hardware = machine.hardware or "the network's own figures, with 0 for any that it lacks"

    def parts(key: str) -> str:
        return ", ".join(f"{name} {value:.4g}" for name, value in timing[key].items())

    lines = {
        "Hardware": f"{hardware}{goal}",
        "Duration": f"{report['duration_seconds']:.4g} s; "
        f"these operations need at least {timing['lower_bound_seconds']:.4g} s",
        "  critical path, s": parts("critical_path"),
        "Fidelity, estimated": f"{report['fidelity']:.4g}",
        "  -ln fidelity": parts("loss"),
    }
    if machine.hardware and (whole := timing.get("undistributed")):  # which takes its figures alone
        where = ", with all qubits coupled" if "chips" in report else ""
        lines["Undistributed"] = (
            f"{whole['duration_seconds']:.4g} s, fidelity {whole['fidelity']:.4g}, "
            f"for the input's {report['two_qubit_gates']} CP gates as they are written{where}"
        )
    return lines


def _verified_in_words(report: dict[str, Any]) -> str | None:
    if not report["verified"]:
        return report["verdict"] and f"no, it is {report['verdict']}"
    how = report["checked_by"] or "replay"
    also = ", and simulated" if report["simulated"] and how != "simulation" else ""
    return f"{report['verdict'] or 'proved'} by {_WAYS.get(how, how)}{also}"


def _listed(values: Iterable[object]) -> str:
    return ", ".join(map(str, values))


def _aligned(lines: dict[str, object]) -> str:
    shown = {name: printable(str(value)) for name, value in lines.items() if value is not None}
    return "\n".join(f"{name:<22}{value}" for name, value in shown.items())


def verdict_in_words(machine: Machine, plot: str | None, report: dict[str, Any]) -> str:
    is_checked = "capacities" in report
    network = _network_in_words(machine, report) if is_checked else {"Network": "not checked"}
    return _aligned(
        {
            "Verdict": report["verdict"],
            "Reason": report["reason"],
            "E-bits": report["ebits"],
            "Gates per copy": _gates_per_copy_in_words(report),
            **_routing_in_words(report),
            **_qubits_in_words(report),
            **network,
            "Channels": _channels_in_words(report),
            **_timing_in_words(machine, report),
            "Written": plot,
        }
    )


def in_words(file: Path, machine: Machine, outputs: Outputs, report: dict[str, Any]) -> str:
    kept = (
        {"  kept from the input": _listed(report["kept_qubits"])} if "kept_qubits" in report else {}
    )
    routing = report.get("routing_seconds")
    share = "" if routing is None else f", of which routing {routing:.3f} s"
    lines = {
        "Circuit": file,
        "Qubits": report["qubits"],
        **kept,
        "CP gates": report["two_qubit_gates"],
        **_rewrite_in_words(report),
        **_network_in_words(machine, report),
        "Channels": _channels_in_words(report),
        "Method": f"{report['method']}, seed {report['seed']}, {report['seconds']:.3f} s{share}",
        "E-bits": report["ebits"],
        "Lower bound": _bound_in_words(report),
        "State teleportations": report["teleportations"],
        "Gates per copy": _gates_per_copy_in_words(report),
        **_routing_in_words(report),
        **_qubits_in_words(report),
        **_timing_in_words(machine, report),
        "Verified": _verified_in_words(report),
    }
    if written := [name for name in (outputs.circuit, outputs.plot, outputs.programs) if name]:
        native = ", in native gates (the figures above are from before that translation)"
        lines["Written"] = ", ".join(written) + native * outputs.native
    return _aligned(lines)
