"""The keys `hardware.seconds.NAME` and `hardware.error.NAME`.

`hardware` holds a name, and Hydra cannot set a key under that. So they are renamed for Hydra, and
each job joins them to `hardware` again.
"""

import re
from typing import Any

from omegaconf import DictConfig, OmegaConf, open_dict

CHANGES = "hardware_changes"


def renamed(override: str) -> str:
    """An override, or just its key.

    >>> renamed("hardware.error.pair=0.01,0.001"), renamed("hardware=lab.yaml")
    ('+hardware_changes.error.pair=0.01,0.001', 'hardware=lab.yaml')
    """
    return re.sub(r"^\+{0,2}hardware(?=\.)", f"+{CHANGES}", override)


def as_typed(message: str) -> str:
    """One of Hydra's, with the user's names for these keys."""
    return re.sub(rf"\+*{CHANGES}", "hardware", message)


def join_figures(config: DictConfig) -> None:
    """Make `hardware` what a file with those figures would hold."""
    if CHANGES not in config:
        return
    unresolved: Any = OmegaConf.to_container(config)
    given = unresolved.get("hardware")
    described = given if isinstance(given, dict) else {"base": given}
    with open_dict(config):
        config.hardware = OmegaConf.merge(described, unresolved[CHANGES])
        del config[CHANGES]
