"""A sweep's axes, before Hydra makes jobs of them: one circuit a job, and the number of cells."""

import re

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from omegaconf import DictConfig, OmegaConf, open_dict

from ebitlab.challenge.problems import TARGET, problems, selected
from ebitlab.circuits.files import circuit_files, is_file_family, names_several
from partitioner.errors import InputError


def sweep_over_circuits(config: DictConfig) -> None:
    """Give each file, or problem of the challenge, a job of its own, and vary it slowest.

    It is then read only once. A folder that is named in any other way, as in a config file, is
    worked through by one job.
    """
    axes, target = axes_of(config), OmegaConf.select(config, "circuit._target_")
    is_files = is_file_family(target)
    key = "circuit.path" if is_files else "circuit.name"
    axis, family = axes.get(key), axes.get("circuit")
    if not (axis and (is_files or target == TARGET)):
        return
    if family and family.is_sweep_override():
        return
    if isinstance(pattern := axis.value(), Glob) and is_files:
        found = [file for one in pattern.include for file in circuit_files(one)]
        names = Glob(["*"], pattern.exclude).filter(found)
    elif isinstance(pattern, Glob):
        names = pattern.filter(list(problems()))
    else:
        values = axis.sweep_iterator() if axis.is_discrete_sweep() else [axis.value()]
        given = [value.text if isinstance(value, QuotedString) else str(value) for value in values]
        if any("${" in name for name in given) or (is_files and not any(map(names_several, given))):
            return
        names = _files(given) if is_files else [problem.name for problem in selected(given)]
    if not names:
        raise _no_value(axis)
    hydra = config.hydra
    with open_dict(hydra):
        hydra.sweeper.params = {key: "''", **_defaults(config)}
        others = [line for line in given_in(config) if not line.startswith(f"{key}=")]
        choices = ",".join(map(literally, dict.fromkeys(names)))
        hydra.overrides.task = [*others, f"{key}={choices}"]


def _files(names: list[str]) -> list[str]:
    return [file for name in names for file in circuit_files(name)]


def count_cells(config: DictConfig) -> int:
    """Raises `InputError` if there are none."""
    total = 1
    for axis in axes_of(config).values():
        if axis.is_discrete_sweep():
            total *= sum(1 for _ in axis.sweep_string_iterator())
        if not total:
            raise _no_value(axis)
    return total


def literally(text: str) -> str:
    r"""An override's value that means just this text.

    >>> print(literally("it's ${x}.qasm"))
    'it\'s \${x}.qasm'
    """
    return QuotedString(re.sub(r"(\\*)\$\{", r"\1\1\\${", text), Quote.single).with_quotes()


def axes_of(config: DictConfig, with_grid: bool = True) -> dict[str, Override]:
    """The command line's overrides, after those of the config's own grid."""
    defaults = [f"{key}={value}" for key, value in _defaults(config).items() if with_grid]
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    parsed = parser.parse_overrides([*defaults, *given_in(config)])
    return {axis.get_key_element(): axis for axis in parsed}


def _defaults(config: DictConfig) -> dict[str, object]:
    return dict(config.hydra.sweeper.get("params") or {})


def given_in(config: DictConfig) -> list[str]:
    return [str(line) for line in OmegaConf.to_container(config.hydra.overrides.task) or ()]


def _no_value(axis: Override) -> InputError:
    return InputError(f"{axis.input_line} gives no value, so there is no cell to run.")
