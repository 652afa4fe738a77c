"""A sweep's axes, before Hydra makes jobs of them: files for a folder, and the number of cells."""

import re

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Glob, Override, Quote, QuotedString
from omegaconf import DictConfig, OmegaConf, open_dict

from ebitlab.circuits.files import circuit_files, is_file_family, names_several
from partitioner.errors import InputError

_PATH = "circuit.path"


def sweep_over_files(config: DictConfig) -> None:
    """Give each file a job of its own, and vary the file slowest, so that it is read only once.

    A folder that is named in any other way, as in a config file, is worked through by one job.
    """
    axes = axes_of(config)
    path, family = axes.get(_PATH), axes.get("circuit")
    is_files = is_file_family(OmegaConf.select(config, "circuit._target_"))
    if not path or not is_files or (family and family.is_sweep_override()):
        return
    if isinstance(pattern := path.value(), Glob):
        found = [file for one in pattern.include for file in circuit_files(one)]
        files = Glob(["*"], pattern.exclude).filter(found)
    else:
        values = path.sweep_iterator() if path.is_discrete_sweep() else [path.value()]
        names = [value.text if isinstance(value, QuotedString) else str(value) for value in values]
        if any("${" in name for name in names) or not any(map(names_several, names)):
            return
        files = [file for name in names for file in circuit_files(name)]
    if not files:
        raise _no_value(path)
    hydra = config.hydra
    with open_dict(hydra):
        hydra.sweeper.params = {_PATH: "''", **_defaults(config)}
        others = [line for line in given_in(config) if not line.startswith(f"{_PATH}=")]
        choices = ",".join(map(literally, dict.fromkeys(files)))
        hydra.overrides.task = [*others, f"{_PATH}={choices}"]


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
