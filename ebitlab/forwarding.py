"""The former top-level names `harness` and `analysis`, for notebooks and configs that use them.

This finder is asked last and defers to every other, so a user's module of either name wins if it
can be found at that moment. If not, any program in the environment gets ours, so it always warns.
"""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType

_MOVED = {
    "harness.qasmbench": "ebitlab.circuits.qasmbench",
    "harness.cli": "ebitlab.commands.cli",
    "harness": "ebitlab",
    "analysis": "ebitlab.analysis",
}
_MACHINERY = ("importlib", "_frozen_importlib", "_frozen_importlib_external")


def install() -> None:
    """forwarding.pth does the same as Python starts, for code that never imports `ebitlab`."""
    if not any(map(_is_ours, sys.meta_path)):
        sys.meta_path.append(FormerNames())


def new_name(name: str) -> str | None:
    """That of a module of ours which has moved, unless someone else has one of the old name.

    >>> new_name("harness.families"), new_name("harness.nonsense"), new_name("json")
    ('ebitlab.families', None, None)
    """
    old = next((old for old in _MOVED if f"{name}.".startswith(f"{old}.")), None)
    if old is None or _is_someone_elses(name):
        return None
    new = _MOVED[old] + name.removeprefix(old)
    try:
        return new if find_spec(new) else None
    except ModuleNotFoundError:
        return None


def current_target(target: str) -> str:
    """The same for a config's `_target_`, which must work beside a user's own `harness` too."""
    module, _, member = target.rpartition(".")
    return f"{new}.{member}" if (new := new_name(module)) else target


class FormerNames(Loader):
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        in_users_package = getattr(sys.modules.get(name.partition(".")[0]), "__file__", None)
        new = None if in_users_package else new_name(name)
        return ModuleSpec(name, self, loader_state=new, is_package=True) if new else None

    def exec_module(self, module: ModuleType) -> None:
        new = module.__spec__ and module.__spec__.loader_state
        _warn_importer(
            f"{module.__name__} is deprecated: import {new}. If you meant a module of your own, "
            "Python did not find it, and ebitlab answered in its place."
        )
        members = vars(import_module(str(new))).items()
        vars(module).update((key, value) for key, value in members if not key.startswith("__"))


def _warn_importer(message: str) -> None:
    """Python shows a `DeprecationWarning` only from `__main__`, so this one is filed under that."""
    frame = sys._getframe(2)
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _MACHINERY:
        frame = frame.f_back
    place = frame.f_code.co_filename, frame.f_lineno
    warnings.warn_explicit(message, DeprecationWarning, *place, module="__main__")


def _is_someone_elses(name: str) -> bool:
    parts, path = name.split("."), None
    for count in range(1, len(parts) + 1):
        if count > 1 and not path:
            return False
        if not (spec := _found_by_others(parts[count - 1], path)):
            return False
        path = spec.submodule_search_locations and list(spec.submodule_search_locations)
    return True


def _found_by_others(name: str, path: Sequence[str] | None) -> ModuleSpec | None:
    others = (finder for finder in sys.meta_path if not _is_ours(finder))
    return next(filter(None, (finder.find_spec(name, path) for finder in others)), None)


def _is_ours(finder: object) -> bool:
    return type(finder).__name__ == FormerNames.__name__
