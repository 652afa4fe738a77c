"""A command line, in the form in which Hydra does what it says."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

from ebitlab.sweep.figures import renamed

_FLAGS_WITH_A_VALUE = (
    *("--config-dir", "-cd", "--config-path", "-cp", "--config-name", "-cn"),
    *("--cfg", "-c", "--package", "-p", "--info", "-i"),
)


def for_hydra(arguments: Sequence[str]) -> list[str]:
    """argparse takes overrides only as one block, so the flags among them have to move."""
    overrides: list[str] = []
    flags: list[str] = []
    for previous, argument in pairwise(["", *arguments]):
        is_flag = argument.startswith("-") or previous in _FLAGS_WITH_A_VALUE
        if is_flag:
            flags.append(argument)
        else:
            overrides.append(renamed(argument))
    if {"-m", "--multirun"} & {*flags}:
        with suppress(HydraException):  # Hydra will meet it again, and say what is wrong
            overrides = _deferred(overrides)
    return overrides + flags


def _deferred(overrides: list[str]) -> list[str]:
    """Make each setting of a swept group a sweep of one value.

    Hydra first applies whatever is not swept to the default of each group, which need not have it.

    >>> _deferred(["method=fm,mlfm_r", "method.passes=3", "circuit.qubits=8"])
    ['method=fm,mlfm_r', 'method.passes=choice(3)', 'circuit.qubits=8']
    """
    parsed = OverridesParser.create().parse_overrides(overrides)
    swept = {o.key_or_group for o in parsed if o.is_sweep_override()}
    named = {o.key_or_group for o in parsed}
    if "experiment" in named and "method" not in named:
        swept.add("method")
    lines = []
    for line, override in zip(overrides, parsed, strict=True):
        key, _, value = line.partition("=")
        group, dot, _ = key.partition(".")
        waits = dot and value and group in swept and not override.is_sweep_override()
        lines.append(f"{key}=choice({value})" if waits else line)
    return lines
