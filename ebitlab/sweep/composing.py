"""Composing each job's config in milliseconds.

Hydra composes every job from the YAML files, twice, at about 0.1 s a time. Most jobs differ only in
plain values, so the files are composed once for each choice of groups, and the values are set on a
copy. Anything out of the ordinary, an error included, is left to Hydra.
"""

import copy

from hydra._internal.config_loader_impl import get_overrides_dirname
from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, OverrideType
from hydra.errors import ConfigCompositionException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

_MOST_KEPT = 256
# By sweep and by choices. It is not a member, so that launchers do not pickle it with every job.
_composed: dict[tuple[str, ...], DictConfig] = {}


class Composer:
    """Stands in for `loader.load_sweep_config` during the sweep `token`."""

    def __init__(self, loader: ConfigLoader, token: str) -> None:
        self._loader, self._token = loader, token
        self._is_group: dict[str, bool] = {}

    def __call__(self, master_config: DictConfig, sweep_overrides: list[str]) -> DictConfig:
        parsed = OverridesParser.create().parse_overrides(sweep_overrides)
        if config := self._from_copy(master_config, parsed):
            job, naming = config.hydra.job, config.hydra.job.config.override_dirname
            config.hydra.overrides.task = sweep_overrides
            job.override_dirname = get_overrides_dirname(
                parsed, naming.exclude_keys, naming.item_sep, naming.kv_sep
            )
            return config
        return self._from_files(master_config, sweep_overrides)

    def _from_copy(self, master: DictConfig, overrides: list[Override]) -> DictConfig | None:
        choices = [o for o in overrides if o.type == OverrideType.ADD or self._names_a_group(o)]
        values = [o for o in overrides if o not in choices]
        if not all(map(_is_plain, values)):
            return None
        lines = [str(choice.input_line) for choice in choices]
        key = (self._token, *lines)
        if key not in _composed:
            if len(_composed) >= _MOST_KEPT:
                _composed.clear()
            _composed[key] = self._from_files(master, lines)
        config = copy.deepcopy(_composed[key])
        try:
            for override in values:
                OmegaConf.update(config, override.key_or_group, override.value(), merge=True)
        except OmegaConfBaseException:
            return None
        return config

    def _from_files(self, master: DictConfig, overrides: list[str]) -> DictConfig:
        try:
            return type(self._loader).load_sweep_config(self._loader, master, overrides)
        except ConfigCompositionException as error:
            for override in overrides:  # Hydra does not say which job it was
                error.add_note(override)
            raise

    def _names_a_group(self, override: Override) -> bool:
        name = override.key_or_group
        if name not in self._is_group:
            self._is_group[name] = bool(self._loader.get_group_options(name))
        return self._is_group[name] and not isinstance(override.value(), dict)


def _is_plain(override: Override) -> bool:
    is_change = override.type == OverrideType.CHANGE and override.package is None
    return is_change and not override.is_hydra_override() and not isinstance(override.value(), dict)
