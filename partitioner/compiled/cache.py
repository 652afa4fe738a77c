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

import platformdirs
from llvmlite import binding, ir
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.types.containers import BaseTuple

from partitioner.compiled import bundle
from partitioner.compiled.fingerprint import fingerprint
from partitioner.compiled.target import Target, this_target

_FILES_KEPT = 1000  # the library has some eighty
_CHECKSUM_BYTES = 32


def cache_root() -> Path:
    """The folder for everything that ebitlab can rebuild or download again."""
    return Path(os.environ.get("EBITLAB_CACHE_DIR") or platformdirs.user_cache_dir("ebitlab"))


class KernelCache(NullCache):
    def __init__(self, kernel: Any) -> None:
        self._kernel = kernel

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder, target in _places():
            path = folder / self._name(signature, target)
            try:
                content = path.read_bytes()
            except OSError:
                continue
            payload = content[_CHECKSUM_BYTES:]
            if content[:_CHECKSUM_BYTES] != _checksum(path, payload):
                continue
            if folder != bundle.FOLDER:
                with suppress(OSError):
                    os.utime(path)
            context.refresh()
            return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        if result.library.has_dynamic_globals:  # it holds addresses of this process
            return
        path, payload = self.path(signature), _payload(result)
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

    def could_be_filled(self) -> bool:
        """Whether there is no file for any signature, and one could be written."""
        try:
            if any(any(folder.glob(f"{self._stem(target)}-*")) for folder, target in _places()):
                return False
            _folder().mkdir(parents=True, exist_ok=True)
        except OSError:
            return False
        return os.access(_folder(), os.W_OK)

    def path(self, signature: Any) -> Path:
        """Where what this process compiles is kept."""
        return _folder() / self._name(signature, this_target())

    def _name(self, signature: Any, target: Target) -> str:
        arguments = fingerprint(list(map(_layout, signature)), _is_library)
        return f"{self._stem(target)}-{arguments}.kernel"

    def _stem(self, target: Target) -> str:
        function = self._kernel.py_func
        key = fingerprint((self._kernel, _own_source(), tuple(target)), _is_library)
        return f"{function.__module__}.{function.__name__}-{key}"


def _folder() -> Path:
    return cache_root() / "kernels"


def _places() -> list[tuple[Path, Target]]:
    """The wheel's kernels, if they can run here, and then the user's."""
    built, here = bundle.bundled_target(), this_target()
    own = [(_folder(), here)]
    return [(bundle.FOLDER, built), *own] if built and not built.why_not_for(here) else own


def _payload(result: Any) -> bytes:
    """Without the annotated source or the bitcode, which are most of the size and of the loading.

    Other kernels link a `Part` instead. Numba still asks the bitcode for the entry point's name.
    """
    names = ir.Module()
    entry = ir.GlobalVariable(names, ir.IntType(8), result.fndesc.llvm_cpython_wrapper_name)
    entry.initializer = entry.value_type(0)
    (name, kind, (machine_code, _)), *fields, _, reload_init, environments = result._reduce()
    library = name, kind, (machine_code, binding.parse_assembly(str(names)).as_bitcode())
    return bytes(serialize.dumps((library, *fields, "", reload_init, environments)))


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
def _own_source() -> list[bytes]:
    """What decides how a kernel is compiled and stored."""
    return [Path(__file__).with_name(name).read_bytes() for name in ("dispatchers.py", "cache.py")]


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
