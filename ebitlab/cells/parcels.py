"""Live objects on their way to a worker. A class from a notebook has no file to be imported."""

import inspect
import io
import pickle
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache, lru_cache
from pathlib import Path, PurePath
from typing import Any

import cloudpickle
import numpy as np

from ebitlab.output.plain import plain
from ebitlab.provenance.identity import OUR_PACKAGES, installed_source, is_installed
from partitioner.compiled.fingerprint import CACHED_FUNCTION, fingerprint, module_of, state_and_code

_SCALARS = (bool, int, float, str, type(None))
_LONGEST_LIST = 16  # to be shown as a setting


@dataclass(frozen=True, eq=False)
class Parcel:
    """`data` is a pickle. Where there can be none, the object itself is kept, and cannot travel.

    Attributes:
        code: A hash of the code that comes with it, and of the installed libraries that it uses.
        packages: Those from which the rest of its code is imported.
    """

    data: bytes | None
    kept: Any = None
    code: str = ""
    packages: tuple[str, ...] = ()

    def open(self) -> Any:
        """A fresh copy, so that no cell depends on those before it."""
        return self.kept if self.data is None else pickle.loads(self.data)

    def __hash__(self) -> int:
        return hash(self.data)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Parcel) and self.data == other.data and self.kept is other.kept


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """cloudpickle leaves a function under `functools.cache` to be found by its name."""
        if type(value) is CACHED_FUNCTION and not _is_importable(module_of(value)):
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def parcel_of(value: object) -> Parcel:
    try:
        _Pickler(buffer := io.BytesIO()).dump(value)
    except Exception:
        return Parcel(None, value)
    return Parcel(buffer.getvalue())


def method_parcel(method: object) -> tuple[Parcel, dict[str, Any]]:
    """With its settings, as a config would give them. One that is not plain is given as a hash."""
    is_importable = cache(_is_importable)
    modules = _modules_in(method, is_importable)
    parcel = _parcel_with(method, [name for name, found in modules.items() if not found])
    by_name = is_importable if parcel.data else _is_library  # here, memory counts and not the disk
    kind, settings, held = type(method), {}, []
    usual = _packages_of(_modules_in(kind, is_importable))
    for key, value in _attributes(method).items():
        further = _packages_of(_modules_in(value, is_importable)) - usual
        settings[key], code = _setting(value, sorted(further), by_name)
        held += [(key, code)] if code else []
    packages = _packages_of(modules)
    others = sorted(packages - {module_of(base).partition(".")[0] for base in kind.__mro__})
    libraries = {name: source for name in others if (source := installed_source(name))}
    version = fingerprint([kind, held, libraries], by_name)
    return (
        replace(parcel, code=version, packages=tuple(sorted(packages - {*libraries}))),
        settings | {"_target_": f"{kind.__module__}.{kind.__qualname__}"},
    )


def _parcel_with(value: object, modules: list[str]) -> Parcel:
    """The code of these modules goes into it."""
    loose = ({*modules} & {*sys.modules}) - cloudpickle.list_registry_pickle_by_value()
    for name in loose:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        return parcel_of(value)
    finally:
        for name in loose:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


def _modules_in(value: object, is_importable: Callable[[str], bool]) -> dict[str, bool]:
    """Those that it reaches, and whether each can be imported."""
    found: dict[str, bool] = {}
    fingerprint(value, lambda module: found.setdefault(module, is_importable(module)))
    return found


def _packages_of(modules: dict[str, bool]) -> set[str]:
    """Those that can be imported, other than Python's and ours."""
    packages = {name.partition(".")[0] for name, found in modules.items() if found}
    return packages - {*sys.stdlib_module_names, *OUR_PACKAGES}


def _setting(
    value: Any, packages: list[str], by_name: Callable[[str], bool]
) -> tuple[object, list[Any]]:
    """With its code, which it only names, so that an edit is a new version and not another setting.

    analysis/versions.py knows such names by the brackets after them.
    """
    if inspect.isfunction(value):
        return f"{value.__module__}.{value.__qualname__}()", [value]
    if isinstance(value, Enum) and _is_plain(value.value):
        return f"{value.name}({value.value})", [type(value)]
    if isinstance(value, PurePath):
        return str(value), []
    if _is_plain(value):
        return plain(value), []
    state, code = state_and_code(value, by_name)
    names = "+".join([*(definition.__name__ for definition in code), *packages])
    return (f"{names}(#{state[:16]})" if names else f"#{state[:16]}"), code


def _attributes(method: Any) -> dict[str, object]:
    """All of its state. That of a named tuple, say, is not in `__dict__`."""
    state: Any = object.__getstate__(method) if _is_ordinary(method) else {"state": method}
    parts = state if isinstance(state, tuple) else [state]
    return {key: value for part in parts for key, value in (part or {}).items()}


def _is_ordinary(method: object) -> bool:
    kinds = type(method).__mro__[:-1]
    return not any("__reduce__" in vars(kind) or kind.__module__ == "builtins" for kind in kinds)


def _is_plain(value: Any) -> bool:
    items = value if type(value) in (list, tuple) else [value]
    scalars = (item.item() if isinstance(item, np.generic) else item for item in items)
    return len(items) <= _LONGEST_LIST and all(type(item) in _SCALARS for item in scalars)


def _is_importable(module: str) -> bool:
    """Whether a new process would find it by its name."""
    top = module.partition(".")[0]
    return top not in ("", "__main__") and any(
        finder.find_spec(top, None) for finder in sys.meta_path
    )


def _is_library(module: str) -> bool:
    top = module.partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None)
    is_known = top in sys.stdlib_module_names or top in OUR_PACKAGES
    return top != "__main__" and (is_known or bool(file and is_installed(Path(file))))
