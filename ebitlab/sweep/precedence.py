"""A user's config wins over a bundled one of its name, if ours came after the first release.

Hydra looks in our folder before `--config-dir`, so each new experiment, circuit or method of ours
would otherwise replace theirs without a word.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import ClassVar

from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.core.config_search_path import ConfigSearchPath
from hydra.core.plugins import Plugins
from hydra.plugins.search_path_plugin import SearchPathPlugin

from ebitlab import configs

_FLAGS = ("--config-dir", "-cd")
# Ours have always won under these names.
_FIRST_RELEASE = {
    "circuit": "cp_fraction file qaoa qasmbench qft qv",
    "method": "anneal exact fgp_roee fm mlfm_b mlfm_r mlfm_w mtkahypar naive pytket_esd pytket_p "
    "pytket_pe",
    "network": "all_to_all file grid line ring star",
    "experiment": "coarsener_passes coarseners comm_qubits cp_large cp_scaling distribution "
    "exploration grouping grouping_qft move_cap qaoa qasmbench qft qv topology",
}
_LATER = {
    f"{group}/{name}"
    for group, first in _FIRST_RELEASE.items()
    for name in configs.bundled(group)
    if name not in first.split()
}


class _Namesakes(FileConfigSource):
    """Of a folder, only the files that have the name of a later config of ours."""

    @staticmethod
    def scheme() -> str:
        return "namesakes"

    def is_config(self, config_path: str) -> bool:
        return config_path.removesuffix(".yaml") in _LATER and super().is_config(config_path)

    def is_group(self, config_path: str) -> bool:
        return False


class _NamesakesFirst(SearchPathPlugin):
    folders: ClassVar[list[Path]] = []

    def manipulate_search_path(self, search_path: ConfigSearchPath) -> None:
        for folder in self.folders:
            search_path.prepend("ebitlab", f"{_Namesakes.scheme()}://{folder}")


@contextmanager
def users_first(arguments: Sequence[str]) -> Iterator[None]:
    """For Hydra's run of this command line."""
    words = [word for one in arguments for word in (one.split("=", 1) if one[:1] == "-" else [one])]
    named = [Path(name).absolute() for flag, name in pairwise(words) if flag in _FLAGS][-1:]
    clashing = [one for one in named if any((one / f"{name}.yaml").is_file() for name in _LATER)]
    if clashing:
        for plugin in (_Namesakes, _NamesakesFirst):
            Plugins.instance().register(plugin)
    _NamesakesFirst.folders = clashing
    try:
        yield
    finally:
        _NamesakesFirst.folders = []
