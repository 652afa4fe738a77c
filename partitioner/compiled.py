"""The decorators that compile kernels, with a disk cache that is never stale.

Numba invalidates a cached function only when its own file changes, so it misses an edit to a
callee or a constant elsewhere. Our cache folder is named after a hash of the whole package. It
lies in the user's cache, so a read-only install is cached too. A kernel outside this package must
share a file with those of its callees that are outside it too.
"""

import hashlib
import os
import re
import shutil
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numpy.typing import NDArray

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])
_VERSIONS_KEPT = 16


def cache_root() -> Path:
    """The folder for everything that ebitlab can rebuild or download again."""
    return Path(os.environ.get("EBITLAB_CACHE_DIR") or platformdirs.user_cache_dir("ebitlab"))


def source_files(root: Path) -> list[Path]:
    """A module's file, or those of a package's folder. Editors leave hidden ones behind."""
    walk = os.walk(root, followlinks=True)
    found = (Path(folder, name) for folder, _, names in walk for name in names if name[0] != ".")
    sources = (path for path in found if path.suffix in (".py", ".so", ".pyd") and path.is_file())
    return sorted(sources) if root.is_dir() else [root]


def source_hash(root: Path) -> str:
    """A hash of a module's or a package's source, uncommitted edits included."""
    digest = hashlib.sha256()
    for path in source_files(root):
        digest.update(os.fsencode(path.relative_to(root).as_posix()) + b"\0")
        digest.update(path.read_bytes() + b"\0")
    return digest.hexdigest()[:16]


@cache
def _kernel_folder() -> Path | None:
    """This source version's cache folder, or None if it cannot be written."""
    folder = cache_root() / "kernels" / source_hash(Path(__file__).parent)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        folder.touch()
    except OSError:
        return None
    with suppress(OSError):  # another process may be pruning too
        versions = [p for p in folder.parent.iterdir() if re.fullmatch("[0-9a-f]{16}", p.name)]
        for unused in sorted(versions, key=lambda p: p.stat().st_mtime)[:-_VERSIONS_KEPT]:
            shutil.rmtree(unused)
    return folder


def _compile(function: _Function, **options: bool) -> _Function:
    folder = _kernel_folder()
    # Numba reads the setting while it decorates. Restoring it leaves other packages alone.
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return numba.njit(
            function, cache=folder is not None, nogil=True, no_cfunc_wrapper=True, **options
        )
    finally:
        numba.config.CACHE_DIR = previous


def kernel(function: _Function) -> _Function:
    """Compile `function` with Numba. Other threads can run while it does."""
    return _compile(function)


def step(function: _Function) -> _Function:
    """Compile a kernel that allocates nothing, without reference counting.

    Numba otherwise counts a reference to every array of a named tuple on every call, which costs
    more than a small step itself. It is inlined for the same reason.
    """
    return _compile(function, _nrt=False, forceinline=True)


def rare_step(function: _Function) -> _Function:
    """A step that is left as a call, since each inlined copy would take time to compile."""
    return _compile(function, _nrt=False)
