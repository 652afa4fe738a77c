"""Experiments: configs that bring their own grid. Hydra can take only one to a sweep."""

from collections.abc import Sequence
from contextlib import suppress

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf, open_dict

from ebitlab import configs
from ebitlab.sweep.figures import renamed
from partitioner.errors import InputError

_KEY = "experiment="
_SHOWING = {"--cfg", "-c", "--info", "-i"}  # Hydra's flags that cannot go with -m
# The challenge is in no group, as it refuses the overrides that the others take.
BUNDLED = [name for name in configs.bundled("experiment") if name != "challenge"]
_OURS = ["algorithms", "spelling", "hardware", "chips", "comm_qubits", "topology"]
_GROUPS = {
    "all": BUNDLED,
    "paper": [name for name in BUNDLED if name not in _OURS],
    "beyond_paper": _OURS,
    "ebit_fraction": ["cp_scaling", "cp_large", "qft", "qaoa", "qv", "qasmbench"],
}


def one_by_one(arguments: Sequence[str]) -> dict[str | None, list[str]]:
    """A command line for each experiment that is named, or this one alone.

    An experiment is a sweep, with or without `-m`.

    >>> one_by_one(["experiment=qft,qv", "seed=3"])
    {'qft': ['seed=3', 'experiment=qft', '-m'], 'qv': ['seed=3', 'experiment=qv', '-m']}
    """
    named = [argument for argument in arguments if argument.startswith(_KEY)]
    others = [argument for argument in arguments if argument not in named]
    with suppress(HydraException):  # Hydra will meet it again, and say what is wrong
        if named:
            if not (names := _names(named[-1])):
                raise InputError(f"{named[-1]} gives no value, so there is no cell to run.")
            only_shows = _SHOWING & {argument.partition("=")[0] for argument in others}
            return {name: [*others, _KEY + name, *["-m"] * (not only_shows)] for name in names}
    return {None: list(arguments)}


def _names(argument: str) -> list[str]:
    override = OverridesParser.create().parse_override(argument)
    if isinstance(pattern := override.value(), Glob):
        return pattern.filter(BUNDLED)
    several = override.is_discrete_sweep()
    names = override.sweep_string_iterator() if several else [argument.removeprefix(_KEY)]
    return [member for name in names for member in _GROUPS.get(name, [name])]


def settle_grid(config: DictConfig) -> None:
    """Apply `quick`, and vary the method fastest, so that a circuit is built only once."""
    grid = config.hydra.sweeper.get("params")
    if not isinstance(grid, DictConfig):
        return
    axes = _renamed(grid)
    if config.get("quick") is True and isinstance(smaller := config.get("quick_grid"), DictConfig):
        axes |= _renamed(smaller)
    with open_dict(config.hydra.sweeper):
        config.hydra.sweeper.params = dict(sorted(axes.items(), key=lambda a: a[0] == "method"))


def _renamed(grid: DictConfig) -> dict[str, object]:
    return {renamed(str(key)): values for key, values in grid.items()}


def _quotient(dividend: object, divisor: int) -> int:
    """At least 1. Whoever owns a dividend that is no number complains about it."""
    return max(1, dividend // divisor) if isinstance(dividend, int) else 1


def _qubits_at(sizes: DictConfig, family: str, size: object) -> int:
    if family not in sizes:
        raise InputError(
            f"This experiment has no sizes for circuit={family}: choose from "
            f"{', '.join(map(str, sizes))}, or sweep without `experiment`."
        )
    if size not in list(sizes[family]):
        raise InputError(f"Unknown size {size!r}: choose from {', '.join(sizes[family])}.")
    return int(sizes[family][size])


OmegaConf.register_new_resolver("qubits_at", _qubits_at, replace=True)
OmegaConf.register_new_resolver("quotient", _quotient, replace=True)
