"""Which gate a name stands for. A file's own definition always wins."""

import math
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from partitioner.errors import InputError
from partitioner.limits import MAX_OPERATIONS, check_limit
from partitioner.reading.qasm import library, lookalikes
from partitioner.reading.qasm.context import Context
from partitioner.reading.qasm.library import QISKIT_GATES, Known
from partitioner.reading.qasm.modifiers import UNBOUND_POWER_WARNING
from partitioner.reading.qasm.parsing import syntax
from partitioner.reading.qasm.steps import Gate, Product

Body = Callable[[syntax.GateDefinition, list[Any]], Product]

_DELAY = re.compile(r"delay(_\d+)?")  # Qiskit writes its delays as opaque gates
_REMEMBERED = 10_000


class Gates:
    """`body` evaluates a definition. Those named in `_whole` stay one instruction."""

    def __init__(self, context: Context, body: Body) -> None:
        self._context, self._body = context, body
        self._whole = {"epr"} if context.distributed else set()
        self._euler = library.euler_gates(context.u_phase == "spec") if context.version == 3 else {}
        self._built_in = library.without_header(context.version) | self._euler
        self._has_header = False
        self._definitions: dict[str, syntax.GateDefinition] = {}
        self._used: dict[str, Known] = {}
        self._least: dict[str, int] = {}
        self._made: dict[tuple[Any, ...], tuple[Gate, list[Any]]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._definitions or name in self._built_in

    def include(self, header: str) -> None:
        if header not in library.HEADERS:
            raise InputError(f"the included file {header!r} cannot be read")
        if not self._has_header:
            self._built_in = {n: g for n, g in self._built_in.items() if n not in library.BRAKET}
        self._has_header = True
        self._built_in |= library.HEADERS[header] | self._euler

    def define(self, definition: syntax.GateDefinition) -> None:
        name, names = definition.name, [*definition.parameters, *definition.qubits]
        if name in self._definitions:
            raise InputError(f"the gate {name!r} is already defined")
        if name in self._used:
            raise InputError(f"the gate {name!r} is used before this definition: move it up")
        if len(set(names)) < len(names):
            raise InputError(f"the gate {name!r} has duplicate names for its arguments")
        self._definitions[name] = definition

    def named(self, name: str) -> Known:
        if name not in self._used:
            own = self._definitions.get(name)
            self._used[name] = self._own(own) if own else self._from_library(name)
        return self._used[name]

    def _from_library(self, name: str) -> Known:
        if name in self._built_in:
            return self._built_in[name]
        advice = "define it with `gate` before it is used"
        if name in library.HEADERS["qelib1.inc"]:
            advice = 'the line include "qelib1.inc"; is missing'
        elif name == "epr":
            advice = "add the line gate epr a, b { h a; cx a, b; }"
        elif name in library.QUANTINUUM:
            advice = 'if it is Quantinuum\'s, the line include "hqslib1.inc"; is missing'
        elif name in library.BRAKET:
            advice += "; Braket's gates are known in OpenQASM 3 that includes no standard header"
        raise InputError(f"the gate {name!r} is not defined: {advice}")

    def _own(self, definition: syntax.GateDefinition) -> Known:
        name, shape = definition.name, (len(definition.parameters), len(definition.qubits))
        if definition.body is None:
            known = library.DELAY if _DELAY.fullmatch(name) else library.QUANTINUUM.get(name)
            known = library.EPR if name == "epr" and self._context.distributed else known
            if known is None or known[:2] != shape:
                raise InputError(
                    f"the opaque gate `{name}` is not supported: define it with `gate`"
                )
            return known
        check_limit("operations once expanded", self._least_size(name), MAX_OPERATIONS)
        known = self._used[name] = Known(*shape, partial(self._make, definition), definition.unused)
        is_kept = self._context.distributed and name in lookalikes.UNLOWERED_NAMES
        if (is_kept or name in lookalikes.NAMES) and shape == (len(QISKIT_GATES[name].params), 2):
            if quickly := self._as_standard(name, known.make):
                return known._replace(make=quickly)
            if not self._context.distributed:
                self._whole.add(name)
        return known

    def _make(self, definition: syntax.GateDefinition, angles: list[Any]) -> Gate:
        # An unbound angle goes by identity, so the entry keeps it alive.
        key = (definition.name, *[a if type(a) is float else (id(a),) for a in angles])
        if key not in self._made:
            gate = self._context.inside(definition.name, lambda: self._body(definition, angles))
            self._check_for_stims_mistake(definition.name, gate)
            if definition.name in self._whole and all(type(a) is float for a in angles):
                gate.name, gate.angles = definition.name, angles
            if len(self._made) > _REMEMBERED:
                self._made.clear()
            self._made[key] = gate, angles
        return self._made[key][0]

    def _check_for_stims_mistake(self, name: str, gate: Product) -> None:
        if name in library.MISWRITTEN_BY_STIM and len(gate.steps) == 1:
            (only, _), quarters = gate.steps[0], library.MISWRITTEN_BY_STIM[name]
            only = only.steps[0][0] if isinstance(only, Product) and only.steps else only
            if list(getattr(only, "angles", ())) == [n * math.pi / 2 for n in quarters]:
                self._context.warn(
                    f"{name!r} is read as the file defines it, which is not Stim's gate of that "
                    "name. If Stim wrote the file, export circuit.decomposed() instead"
                )

    def _least_size(self, name: str) -> int:
        """What a gate expands to at least, so that definitions that double are refused at once."""
        body = self._definitions[name].body if name in self._definitions else None
        if body is None:
            if name in self._definitions:
                self.named(name)  # an opaque gate is refused where it is needed
            return 1
        if name not in self._least:
            calls = [s.name for s in body.statements if isinstance(s, syntax.GateCall)]
            sizes = self._context.inside(name, lambda: [self._least_size(n) for n in calls])
            self._least[name] = min(max(1, len(body.statements) - len(calls) + sum(sizes)), 10**18)
        return self._least[name]

    def _as_standard(self, name: str, make: lookalikes.Make) -> lookalikes.Make | None:
        """Trying the body on angles that the file never gives it must leave no trace."""
        context = self._context
        warnings, line, depth = context.warnings, context.line, len(context.calls)
        context.warnings = {}
        try:
            quickly = lookalikes.as_standard(name, make)
        except (InputError, ArithmeticError, ValueError, RuntimeError):
            quickly = None
        if UNBOUND_POWER_WARNING in context.warnings:
            quickly = None
        context.warnings = (context.warnings if quickly else {}) | warnings
        context.line = line
        del context.calls[depth:]
        self._made.clear()
        return quickly
