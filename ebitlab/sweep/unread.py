"""Refusing an override that nothing reads, which Hydra accepts if it starts with `+`.

The keys of a circuit, a method, a network or the hardware are checked by what is built from them.
"""

import re
from collections.abc import Iterator

from hydra.conf import HydraConf
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf

from ebitlab.sweep.figures import CHANGES
from ebitlab.sweep.grid import axes_of, given_in
from ebitlab.sweep.settings import GROUPS, KEYS
from partitioner.errors import InputError
from partitioner.networks.yaml_file import advice


def refuse_unread(config: DictConfig, is_multirun: bool) -> None:
    """A key that ebitlab does not know is in order if any cell's config refers to it."""
    if set(config.hydra.callbacks) - {"start"}:  # a user's callback may read anything
        return
    loader, typed = GlobalHydra.instance().config_loader(), given_in(config)
    axes = list(axes_of(config, is_multirun).values())
    groups = [axis for axis in axes if loader.get_group_options(axis.key_or_group)]
    # An experiment's own grid may well have an axis that the command line has made idle.
    asked = [axis for axis in axes if axis.is_add() or axis.input_line in typed]
    keys = [axis.package if axis in groups else axis.key_or_group for axis in asked]
    for axis, key in zip(asked, keys, strict=True):
        if not key or axis.is_delete() or _is_read(key, config):
            continue
        name = re.compile(rf"\$\{{.*(?<!\w){re.escape(key.partition('.')[0])}(?!\w)")
        try:
            if not any(map(name.search, _texts(config, axes, groups))):
                raise InputError(f"Nothing reads the setting {key!r}: {_instead(key)}")
        except HydraException:  # a cell's config cannot be composed, and the sweep will say why
            return


def _is_read(key: str, config: DictConfig) -> bool:
    top, _, rest = key.replace("[", ".").rstrip("]").partition(".")
    if top == "hydra":
        return rest.partition(".")[0] in OmegaConf.structured(HydraConf)
    if top == "quick_grid":
        return config.get("quick") is not False
    return top in (*GROUPS, CHANGES) or (top in KEYS and (not rest or rest.isdigit()))


def _instead(key: str) -> str:
    top = key.partition(".")[0]
    if top == "quick_grid":
        return "it needs quick=true."
    if top in KEYS:
        return f"{top} has no settings of its own."
    return "leave it out." if top != key else advice(key, [*GROUPS, *KEYS])


def _texts(config: DictConfig, axes: list[Override], groups: list[Override]) -> Iterator[str]:
    """All that may refer to a key, with what is slow to find last."""
    yield from (str(axis.input_line) for axis in axes)
    yield from _values(config)
    fixed = [str(group.input_line) for group in groups if not group.is_sweep_override()]
    loader = GlobalHydra.instance().config_loader()
    for group in groups:
        for choice in group.sweep_string_iterator() if group.is_discrete_sweep() else ():
            lines = [*fixed, f"{group.get_key_element()}={choice}"]
            yield from _values(loader.load_sweep_config(config, lines))


def _values(node: object) -> Iterator[str]:
    node = OmegaConf.to_container(node) if isinstance(node, DictConfig) else node
    if isinstance(node, dict | list):
        for value in node.values() if isinstance(node, dict) else node:
            yield from _values(value)
    elif isinstance(node, str):
        yield node
