"""Compiled kernels on disk: one file each, named after all that its machine code depends on.

Numba's own cache misses an edit to a callee in another file, and trusts whatever it reads. It also
numbers a function's files through a shared index, so two processors that write at once can be given
each other's code. Here there is no index, a file has a checksum, and any trouble means compiling.
"""

import hashlib
import logging
import os
import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
import platformdirs
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.types.containers import BaseTuple

from partitioner.compiled.fingerprint import fingerprint

_FILES_KEPT = 1000  # about 100 kB each, and the library has some forty
_CHECKSUM_BYTES = 32
_SETTINGS = ("OPT", "BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "SLP_VECTORIZE")


def cache_root() -> Path:
    """The folder for everything that ebitlab can rebuild or download again."""
    return Path(os.environ.get("EBITLAB_CACHE_DIR") or platformdirs.user_cache_dir("ebitlab"))


class KernelCache(NullCache):
    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, signature: Any, target: Any) -> Any:
        target.refresh()
        path = self._path(signature, target.codegen())
        try:
            content = path.read_bytes()
        except OSError:
            return None
        payload = content[_CHECKSUM_BYTES:]
        if content[:_CHECKSUM_BYTES] != _checksum(path, payload):
            return None
        with suppress(OSError):
            os.utime(path)
        return CompileResult._rebuild(target, *pickle.loads(payload))

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds addresses of this process
            return
        path, payload = self._path(signature, result.codegen), serialize.dumps(result._reduce())
        draft = path.with_name(f"{uuid.uuid4().hex}.kernel")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(path, payload) + payload)
            draft.replace(path)
        except OSError as error:
            _say_not_kept(path.parent, error.strerror)
        with suppress(OSError):  # another process may be pruning too
            draft.unlink(missing_ok=True)
            files = sorted(path.parent.glob("*.kernel"), key=lambda file: file.stat().st_mtime)
            for unused in files[:-_FILES_KEPT]:
                unused.unlink()

    def could_be_filled(self, codegen: Any) -> bool:
        folder = _folder()
        try:
            folder.mkdir(parents=True, exist_ok=True)
            return os.access(folder, os.W_OK) and not any(folder.glob(f"{self._stem(codegen)}-*"))
        except OSError:
            return False

    def _path(self, signature: Any, codegen: Any) -> Path:
        arguments = fingerprint(list(map(_layout, signature)), _is_library)
        return _folder() / f"{self._stem(codegen)}-{arguments}.kernel"

    def _stem(self, codegen: Any) -> str:
        function, processor = self._kernel.py_func, codegen.magic_tuple()
        key = fingerprint((self._kernel, processor, _toolchain()), _is_library)
        return f"{function.__module__}.{function.__name__}-{key}"


def _folder() -> Path:
    return cache_root() / "kernels"


def _layout(argument: Any) -> object:
    """Numba's name for a named tuple's type leaves out its module and its fields."""
    if not isinstance(argument, BaseTuple):
        return str(argument)
    owner = getattr(argument, "instance_class", tuple)
    fields = getattr(owner, "_fields", ())
    return owner.__module__, owner.__qualname__, fields, list(map(_layout, argument))


def _is_library(module: str) -> bool:
    package = module.partition(".")[0]
    return package in sys.stdlib_module_names or package in ("numba", "numpy", "llvmlite")


@cache
def _toolchain() -> list[object]:
    ours = Path(__file__).with_name("dispatchers.py").read_bytes()
    settings = [repr(getattr(numba.config, name)) for name in _SETTINGS]
    return [ours, settings, sys.version, numba.__version__, llvmlite.__version__, np.__version__]


def _checksum(path: Path, payload: bytes) -> bytes:
    return hashlib.sha256(os.fsencode(path.name) + payload).digest()


@cache
def _say_not_kept(folder: Path, cause: str | None) -> None:
    logging.getLogger("partitioner").warning(
        "Warning: Compiled kernels cannot be kept in %s (%s), so each run compiles them again: "
        "set EBITLAB_CACHE_DIR to another folder.",
        folder,
        cause,
    )
