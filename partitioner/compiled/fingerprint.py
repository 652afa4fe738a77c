"""A hash of what a live object is and does, which is the same in every process.

A function counts by its bytecode and by whatever it refers to, not by its file, line or comments.
"""

import copyreg
import dis
import hashlib
import sys
import uuid
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

import numpy as np

CACHED_FUNCTION = type(lru_cache(int))
IMPORTERS = {"import_module", "__import__"}
_PLAIN = (bool, int, float, complex, str, bytes, type(None), type(...))
_SYMBOLIC = ("Parameter", "ParameterExpression", "ParameterVector", "ParameterVectorElement")
# What Python itself leaves in a class.
_BOOKKEEPING = {
    *("__dict__", "__weakref__", "__doc__", "__module__", "__annotations__", "__slotnames__"),
    *("__firstlineno__", "__dataclass_fields__", "__dataclass_params__", "_abc_impl"),
}


def fingerprint(value: object, by_name: Callable[[str], bool]) -> str:
    """Modules for whose name `by_name` is true, and their functions and classes, are only named.

    It is asked about every module that is reached, by an import inside a function too. An object
    whose state cannot be read gets a new hash every time.

    >>> def scaled(factor):
    ...     return fingerprint(lambda x: factor * x, by_name=lambda module: False)
    >>> scaled(2) == scaled(2), scaled(2) == scaled(3)
    (True, False)
    """
    return _Walk(by_name).whole(value)


def state_and_code(value: object, by_name: Callable[[str], bool]) -> tuple[str, list[Any]]:
    """A hash that only names every top-level function and class in `value`, and a list of those.

    Those that `fingerprint` only names too are not in the list.
    """
    code: list[Any] = []
    return _Walk(by_name, code).whole(value), code


class _Walk:
    def __init__(self, by_name: Callable[[str], bool], aside: list[object] | None = None) -> None:
        self._by_name, self._aside = by_name, aside
        self._seen: dict[int, tuple[object, str]] = {}  # it holds them, so no id is used again

    def whole(self, value: object) -> str:
        try:
            return self.digest(value)
        except RecursionError:  # nested too deeply to be read
            return uuid.uuid4().hex

    def digest(self, value: object) -> str:
        if type(value) in _PLAIN:
            text = hex(value) if type(value) is int else repr(value)
        elif id(value) in self._seen:
            return self._seen[id(value)][1]
        else:
            self._seen[id(value)] = value, "circle"
            text = " ".join([type(value).__name__, *map(self.digest, self._parts(value))])
        found = hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:24]
        if id(value) in self._seen:
            self._seen[id(value)] = value, found
        return found

    def _parts(self, value: Any) -> Iterator[object]:
        if type(value) in (tuple, list):
            yield from value
        elif type(value) in (set, frozenset):
            yield from sorted(_Walk(self._by_name).digest(member) for member in value)
        elif type(value) in (dict, MappingProxyType):
            yield from value.items()
        elif type(value) is np.ndarray and not value.dtype.hasobject:
            yield from (str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest())
        elif isinstance(value, ModuleType):
            self._by_name(value.__name__)
            yield value.__name__
        elif isinstance(value, CodeType):
            yield from (value.co_code, value.co_names, value.co_varnames, value.co_consts)
            yield value.co_exceptiontable
        elif isinstance(value, type | FunctionType):
            yield from self._definition(value)
        elif isinstance(value, MethodType):
            yield from (value.__func__, value.__self__)
        elif isinstance(value, staticmethod | classmethod):
            yield value.__func__
        elif isinstance(value, property):
            yield from (value.fget, value.fset)
        elif isinstance(value, cached_property):
            yield value.func
        elif _is_symbolic(value):
            yield str(value)
        elif _only_wraps(value):
            yield from (value.__wrapped__, getattr(value, "targetoptions", None))
        else:
            yield from _state(value)

    def _definition(self, value: type | FunctionType) -> Iterator[object]:
        yield from (value.__module__, value.__qualname__)
        if (module := module_of(value)) and self._by_name(module) and _goes_by_its_name(value):
            return
        if self._aside is not None and _goes_by_its_name(value):
            self._aside.append(value)
        elif isinstance(value, type):
            yield value.__bases__
            yield {key: item for key, item in vars(value).items() if key not in _BOOKKEEPING}
        else:
            yield from (value.__code__, value.__defaults__, value.__kwdefaults__, vars(value))
            yield from self._referred_to(value)

    def _referred_to(self, function: FunctionType) -> Iterator[object]:
        names, attributes, imports = _names(function.__code__)
        for module in imports:
            self._by_name(module)
        waiting = [function.__globals__[name] for name in names if name in function.__globals__]
        for cell in function.__closure__ or ():
            try:
                waiting.append(cell.cell_contents)
            except ValueError:  # it has no value yet
                continue
        modules = set()
        for value in waiting:
            yield value
            if isinstance(value, ModuleType) and value not in modules:
                modules.add(value)
                if not self._by_name(value.__name__):
                    waiting += [vars(value)[name] for name in attributes if name in vars(value)]


def module_of(value: object) -> str:
    """Empty where it is None, as for Qiskit's shared gates, or for code that `exec` has made."""
    name = getattr(value, "__module__", None)
    return name if isinstance(name, str) else ""


def _goes_by_its_name(value: type | FunctionType) -> bool:
    """Unlike a lambda, what a function has made, or a wrapper that has taken another's name."""
    found: Any = sys.modules.get(module_of(value))
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    found = found.__func__ if isinstance(found, MethodType) else found
    found = found.__wrapped__ if _only_wraps(found) else found
    return found is value or (isinstance(value, type) and value.__module__ == "builtins")


def _is_symbolic(value: object) -> bool:
    """One of Qiskit's parameters, whose state has a random number beside its name."""
    kind = type(value)
    return module_of(kind).startswith("qiskit.") and kind.__name__ in _SYMBOLIC


def _only_wraps(value: object) -> bool:
    """A kernel or a cached function, whose own state is only what it has worked out so far."""
    is_numbas = any(module_of(kind).startswith("numba.") for kind in type(value).__mro__)
    return type(value) is CACHED_FUNCTION or (is_numbas and hasattr(value, "__wrapped__"))


@cache
def _names(code: CodeType) -> tuple[list[str], ...]:
    """The globals, the attributes and the imports in it, and in the functions inside it."""
    read = {(i.opname, i.argval) for i in dis.get_instructions(code) if i.opcode in dis.hasname}
    own = (
        [name for action, name in read if action in ("LOAD_GLOBAL", "LOAD_NAME")],
        list(code.co_names),
        [name for action, name in read if action == "IMPORT_NAME" and name],
    )
    if IMPORTERS & {*code.co_names}:  # any text may be the module's name
        texts = (constant for constant in code.co_consts if isinstance(constant, str))
        own[2].extend(text for text in texts if text.partition(".")[0].isidentifier())
    inner = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return tuple(sorted(set().union(*kind)) for kind in zip(own, *inner, strict=True))


def _state(value: Any) -> Iterator[object]:
    """What pickling would keep."""
    reducers: Mapping[type, Callable[[Any], Any]] = copyreg.dispatch_table
    try:
        reduced = (
            reducers[type(value)](value) if type(value) in reducers else value.__reduce_ex__(4)
        )
    except Exception:
        if type(value).__module__ not in ("_thread", "_io"):  # a lock or a log decides nothing
            yield uuid.uuid4().hex
        return
    for part in [reduced] if isinstance(reduced, str) else reduced:
        yield list(part) if isinstance(part, Iterator) else part
