"""Live objects on their way to a worker. A class from a notebook has no file to be imported."""

import inspect
import io
import pickle
import sys
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache
from pathlib import Path, PurePath
from typing import Any

import cloudpickle
import numpy as np

from ebitlab.output.plain import plain
from ebitlab.provenance.identity import OUR_PACKAGES, installed_versions, is_installed
from partitioner.compiled.fingerprint import CACHED_FUNCTION, fingerprint, state_and_code

_SCALARS = (bool, int, float, str, type(None))
_LONGEST_LIST = 16  # to be shown as a setting


@dataclass(frozen=True, eq=False)
class Parcel:
    """`data` is a pickle. Where there can be none, the object itself is kept, and cannot travel.

    Attributes:
        code: A hash of the code that comes with it, and of the versions of the libraries it uses.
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
        if type(value) is CACHED_FUNCTION and not _is_importable(value.__module__):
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
    importable: dict[str, bool] = {}

    def is_importable(module: str) -> bool:
        if module not in importable:
            importable[module] = _is_importable(module)
        return importable[module]

    fingerprint(method, is_importable)
    loose = [sys.modules[m] for m, found in importable.items() if not found and m in sys.modules]
    loose = [m for m in loose if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in loose:
        cloudpickle.register_pickle_by_value(module)
    try:
        parcel = parcel_of(method)
    finally:
        for module in loose:
            cloudpickle.unregister_pickle_by_value(module)
    by_name = is_importable if parcel.data else _is_library  # here, memory counts and not the disk
    packages = {name.partition(".")[0] for name, found in importable.items() if found}
    packages -= {*sys.stdlib_module_names, *OUR_PACKAGES}
    kind, settings = type(method), {}
    held: dict[str, list[object]] = {}
    for key, value in _attributes(method).items():
        state, code = state_and_code(value, by_name)
        settings[key] = _setting(value, state)
        held |= {key: code} if code else {}
    others = sorted(packages - {kind.__module__.partition(".")[0]})
    libraries = {name: versions for name in others if (versions := installed_versions(name))}
    version = fingerprint([kind, held, libraries], by_name)
    return (
        replace(parcel, code=version, packages=tuple(sorted(packages - {*libraries}))),
        settings | {"_target_": f"{kind.__module__}.{kind.__qualname__}"},
    )


def _setting(value: Any, state: str) -> object:
    """Code is only named, so an edit to it is a new version and not another setting.

    analysis/versions.py knows such a name by its brackets.
    """
    if inspect.isfunction(value) or inspect.isclass(value):
        return f"{value.__module__}.{value.__qualname__}()"
    if isinstance(value, Enum) and _is_plain(value.value):
        return f"{type(value).__qualname__}.{value.name}({value.value})"
    if isinstance(value, PurePath):
        return str(value)
    return plain(value) if _is_plain(value) else f"{type(value).__name__}(#{state[:16]})"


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
    return top != "__main__" and any(finder.find_spec(top, None) for finder in sys.meta_path)


def _is_library(module: str) -> bool:
    top = module.partition(".")[0]
    file = getattr(sys.modules.get(top), "__file__", None)
    is_known = top in sys.stdlib_module_names or top in OUR_PACKAGES
    return top != "__main__" and (is_known or bool(file and is_installed(Path(file))))
