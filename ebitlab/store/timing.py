"""What a row, or a report, says about hardware, duration and fidelity."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from os import PathLike
from pathlib import Path
from typing import Any

from partitioner import Hardware, Network
from partitioner.timing.figures import Timing


def hardware_name(given: object, network: Network | None = None) -> str | None:
    """It is "chips" where the only figures are those that the network's chips have."""
    if given is None and network is not None and network.has_figures:
        return "chips"
    if isinstance(given, Mapping):
        return hardware_name(given.get("base")) or "given"
    if isinstance(given, str | PathLike):
        return Path(given).stem
    return None if given is None else "given"


def hardware_figures(hardware: Hardware, network: Network) -> dict[str, Any]:
    """As the files would give them. JSON has no infinity, so for ever is left out."""
    seconds = {key: value for key, value in hardware.seconds._asdict().items() if value < math.inf}
    links = [link._asdict() for link in network.link_figures]
    return {"seconds": seconds, "error": hardware.error._asdict(), "links": links}


def timing_columns(timing: Timing) -> dict[str, Any]:
    """A circuit that was timed without its input has no `undistributed` figures."""
    details = asdict(timing)
    del (details["undistributed"] or details)["undistributed"]
    return {key: details.pop(key) for key in ("duration_seconds", "fidelity")} | {"timing": details}
