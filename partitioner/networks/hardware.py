"""How long each kind of operation takes, and how often it fails."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from partitioner.errors import InputError
from partitioner.networks.quantities import checked_error, checked_seconds, warn_if_fidelity
from partitioner.networks.yaml_file import YamlFile, advice, known_key, number, word

_PROFILES = Path(__file__).with_name("profiles")


class Seconds(NamedTuple):
    one_qubit: float = 0.0
    two_qubit: float = 0.0
    measure: float = 0.0
    reset: float = 0.0
    classical: float = 0.0
    pair: float = 0.0
    coherence: float = math.inf


class Errors(NamedTuple):
    one_qubit: float = 0.0
    two_qubit: float = 0.0
    measure: float = 0.0
    pair: float = 0.0


_KEYS = {"seconds": Seconds._fields, "error": Errors._fields}
_TOP_KEYS = (*_KEYS, "base")

Figures = Mapping[str, float | str]


@dataclass(frozen=True, init=False)
class Hardware:
    """The figures that all QPUs and links share. What is left out is 0, or for ever.

    A figure is a number, or text with a unit: "120 us", "5%", or "182 Hz" for the time of a pair.

    Args:
        seconds: The time of `one_qubit` and `two_qubit` gates, `measure`, `reset` and a `pair`;
            that in which a bit reaches another QPU (`classical`); and the `coherence` time.
        error: 1 − fidelity of `one_qubit` and `two_qubit` gates, `measure` and a `pair`.
        base: A profile's name, a file's path or a `Hardware`, which gives what is left out.

    >>> Hardware(seconds={"pair": "10 ms"}, error={"pair": 0.03}).seconds.pair
    0.01
    >>> Hardware(base="trapped_ions", error={"pair": "1%"}).error
    Errors(one_qubit=2.5e-05, two_qubit=0.00079, measure=0.00033, pair=0.01)
    """

    seconds: Seconds
    error: Errors

    def __init__(
        self,
        seconds: Figures | None = None,
        error: Figures | None = None,
        *,
        base: "HardwareLike | None" = None,
    ) -> None:
        usual = None if base is None else hardware_of(base)
        times, errors = (usual.seconds, usual.error) if usual else (Seconds(), Errors())
        new_times, new_errors = _figures("seconds", seconds), _figures("error", error)
        object.__setattr__(self, "seconds", times._replace(**new_times))
        object.__setattr__(self, "error", errors._replace(**new_errors))
        for key, value in new_errors.items():
            warn_if_fidelity(f"error.{key}", value)

    @staticmethod
    def from_file(path: str | os.PathLike[str]) -> "Hardware":
        """The hardware that a YAML or JSON file describes."""
        file = YamlFile(Path(path))
        top = file.entries(file.root("hardware", "`seconds` or `error`"), "The file", _TOP_KEYS)
        base = None
        if node := top.pop("base", None):
            with file.at(node):
                if (base := word(node, "`base`")) not in profiles():
                    raise InputError(f"Unknown profile {base!r}: {advice(base, profiles())}")
        figures: dict[str, dict[str, float]] = {group: {} for group in top}
        for group, node in top.items():
            for key, value in file.entries(node, f"`{group}`", _KEYS[group]).items():
                with file.at(value):
                    figures[group][key] = _figure(group, key, number(value))
        return Hardware(**figures, base=base)


HardwareLike = Hardware | str | os.PathLike[str] | Mapping[str, Any]


def profiles() -> list[str]:
    return sorted(path.stem for path in _PROFILES.glob("*.yaml"))


def hardware_of(given: object) -> Hardware:
    """From a bundled profile's name, a file's path, or what such a file holds."""
    if isinstance(given, Hardware):
        return given
    if isinstance(given, Mapping):
        return Hardware(**{known_key(key, _TOP_KEYS, x): x for key, x in given.items()})
    if given in profiles():
        return Hardware.from_file(_PROFILES / f"{given}.yaml")
    if isinstance(given, str | os.PathLike):
        path = Path(os.path.expanduser(given))  # noqa: PTH111 (keeps a ~unknown)
        if path.suffix or (given and os.path.lexists(path)):
            return Hardware.from_file(path)
    raise InputError(
        f"Unknown hardware {given!r}: choose from {', '.join(profiles())}, "
        "or name a YAML or JSON file."
    )


def _figures(group: str, given: Any) -> dict[str, float]:
    if isinstance(given, Seconds | Errors):  # as `dataclasses.replace` gives them
        given = given._asdict()
    if not isinstance(given, Mapping | None):
        raise InputError(f"`{group}` must have keys with values, from {', '.join(_KEYS[group])}.")
    figures = (given or {}).items()
    return {known_key(key, _KEYS[group], x): _figure(group, key, x) for key, x in figures}


def _figure(group: str, key: str, value: object) -> float:
    if group == "error":
        return checked_error(f"error.{key}", value)
    if key != "coherence":
        return checked_seconds(f"seconds.{key}", value, is_pair=key == "pair")
    if value is None or value == math.inf:
        return math.inf
    if not (seconds := checked_seconds("seconds.coherence", value)):
        raise InputError("seconds.coherence must be above 0: leave it out if qubits last for ever.")
    return seconds
