"""The decorators that compile kernels. docs/architecture.md says how they differ from `njit`."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

from partitioner.compiled.dispatchers import Kernel

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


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


def _compile(function: _Function, **options: bool) -> _Function:
    return function if numba.config.DISABLE_JIT else cast(_Function, Kernel(function, options))
