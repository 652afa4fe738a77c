"""Numba's dispatchers, changed so that each line is optimised and turned into machine code once.

Numba gives every function a wrapper for Python, optimises it with all that it calls, and emits
machine code for it, even if only other kernels call it. For steps that are inlined five deep, that
is most of the time spent compiling. Here a call from another kernel gets a *part* instead: plain
LLVM IR, which the outermost kernel links in and optimises.

This and the cache use Numba's internals, which is why pyproject.toml caps its version.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher
from numba.core.types.functions import Dispatcher
from numba.core.types.misc import unliteral

from partitioner.collecting import without_collecting
from partitioner.compiled.cache import KernelCache

KERNELS: list["Kernel"] = []  # of the modules that have been imported


class Kernel(CPUDispatcher):
    """What Python calls."""

    def __init__(self, function: Callable[..., Any], options: dict[str, bool]) -> None:
        options = {"nopython": True, "no_cfunc_wrapper": True, **options}
        self._part = Part(
            function,
            targetoptions=options | {"no_cpython_wrapper": True},
            pipeline_class=_PartCompiler,
        )
        super().__init__(function, targetoptions=options | {"nogil": True})
        self._cache = KernelCache(self)
        KERNELS.append(self)

    @property
    def _numba_type_(self) -> Any:
        return Dispatcher(self._part)

    @property
    def is_compiled(self) -> bool:
        return bool(self.overloads or self._part.overloads)

    def callees(self) -> list["Kernel"]:
        """Those that it calls by their bare names."""
        named = map(self.py_func.__globals__.get, self.py_func.__code__.co_names)
        return [value for value in named if isinstance(value, Kernel)]

    def files(self) -> list[Path]:
        """The cache's, for the signatures that Python has called it with."""
        return [self._cache.path(signature) for signature in self.overloads]

    def is_missing_from_cache(self) -> bool:
        """For every signature, and in a cache that could take it."""
        return not self.overloads and self._cache.could_be_filled()

    def compile(self, signature: Any) -> Any:
        with without_collecting():
            return super().compile(signature)


class Part(CPUDispatcher):
    """What other kernels call."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """A constant argument would get a version of its own, which inlining makes anyway."""
        return super().get_call_template(tuple(map(unliteral, args)), kws)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result


class _PartLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PartCompiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: None, *rest: Any) -> None:
        super().__init__(typing, target, _PartLibrary(target.codegen(), "part"), *rest)
        self.state.flags.no_compile = True

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        result, key = super().compile_extra(function), object()  # it has no entry point to go by
        self.state.targetctx.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)
