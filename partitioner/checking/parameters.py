"""Generic values for unbound parameters, under their own names or those that a file gave them."""

import hashlib
import random
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp, Parameter
from qiskit.exceptions import QiskitError

from partitioner.checking.verdict import UndecidedError
from partitioner.errors import VerificationError

Names = dict[str, str]  # from the distributed circuit's name to the original's

# An angle such as sqrt(t - 1) has a value only in some of these.
_RANGES = ((0.1, 0.9), (0.1, 0.9), (1.1, 3), (-0.9, -0.1), (0.001, 0.01), (10, 100), (-100, -10))
TRIALS = range(len(_RANGES))
# Only values of both signs tell abs(a * b) from a * b.
SIGNED_TRIALS = range(len(_RANGES), len(_RANGES) + 12)
NO_VALUE = (ArithmeticError, RuntimeError, TypeError, QiskitError)  # how binding then fails
_PLACE = re.compile(r"in([0-9]{1,18})_")
_NUMBER = re.compile(r"(/?)\(?-?(?<![\w\[.])(\d+\.?\d*(?:e[-+]?\d+)?)")
_NOT_RATIONAL = re.compile(r"\w\(|\*\*")
_SMALL_FACTOR, _LARGE_ANGLE = 1e-3, 1e5


def original_names(circuit: QuantumCircuit, parameters: Sequence[Parameter]) -> Names:
    """Either no parameter is renamed, or each starts with its place, and they keep their order."""
    ours, theirs = [p.name for p in parameters], [p.name for p in circuit.parameters]
    if set(theirs) <= set(ours):
        return {}
    places = [int(match[1]) for name in theirs if (match := _PLACE.match(name))]
    if len(places) < len(theirs) or places != sorted(set(places)) or places[-1] >= len(ours):
        raise VerificationError("The parameters are not the original's, in the original's order.")
    return {name: ours[place] for name, place in zip(theirs, places, strict=True)}


def sample_values(holder: Any, names: Names, trial: int, salt: str = "") -> dict[Any, float]:
    """A value for each parameter of a circuit or an expression."""
    low, high = _RANGES[trial] if trial in TRIALS else (-2, 2)
    return {
        p: random.Random(f"{names.get(p.name, p.name)!a} {trial}{salt}").uniform(low, high)
        for p in holder.parameters
    }


def is_rational(angle: str) -> bool:
    """Circuits with such angles that are equal at a random point are equal everywhere."""
    return not _NOT_RATIONAL.search(angle)


def scales_of(angles: Iterable[str]) -> list[float]:
    """The sizes of the parameters at which to compare. A tiny factor must not hide a rotation."""
    numbers = (found for text in angles for found in _NUMBER.findall(text))
    factors = (1 / float(x) if divides else float(x) for divides, x in numbers if float(x))
    smallest = min(factors, default=1.0)
    return [1.0, 1 / smallest] if smallest < _SMALL_FACTOR else [1.0]


class Points:
    """The values of the parameters at which two circuits are compared.

    They come from a hash of the angles, so that no circuit can be written to suit them.

    Attributes:
        are_enough: Whether circuits that are equal at these points are equal everywhere.
    """

    def __init__(self, original: QuantumCircuit, distributed: QuantumCircuit) -> None:
        self._circuits = original, distributed
        try:
            self._names = original_names(distributed, list(original.parameters))
        except VerificationError:
            raise UndecidedError("its parameters are not the input's") from None
        self.are_needed = bool(original.num_parameters or distributed.num_parameters)
        angles = [*_angles(original), *_angles(distributed)] if self.are_needed else []
        self._salt = hashlib.sha256(ascii(angles).encode()).hexdigest()
        self._scales = scales_of(text for text in set(angles) if _has_name(text))
        self._constants = set(angles)
        self.are_enough = all(map(is_rational, angles))

    def __iter__(self) -> Iterator[tuple[QuantumCircuit, QuantumCircuit]]:
        if not self.are_needed:
            yield self._circuits
            return
        count = 0
        for scale in self._scales:
            for bound in islice(self._bound(scale), 1 if self.are_enough else None):
                count += 1
                yield bound
        if not count:
            raise UndecidedError("no values were found that suit all the input's angles")

    def is_blurred(self, bound: QuantumCircuit) -> bool:
        """Whether an angle has become so large that two ways of computing it would round apart."""
        angles = set(_angles(bound)) - self._constants if self.are_needed else ()
        return any(abs(float(text)) > _LARGE_ANGLE for text in angles if not _has_name(text))

    def _bound(self, scale: float) -> Iterator[tuple[QuantumCircuit, QuantumCircuit]]:
        for trial in (*SIGNED_TRIALS, *TRIALS):
            found = []
            with suppress(*NO_VALUE):
                for circuit, names in zip(self._circuits, ({}, self._names), strict=True):
                    values = sample_values(circuit, names, trial, self._salt)
                    found.append(circuit.assign_parameters({p: scale * values[p] for p in values}))
                yield found[0], found[1]
            if len(found) == 1:
                raise UndecidedError("one of its angles has no value where the input's have")


def _has_name(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return True
    return False


def _angles(circuit: QuantumCircuit) -> Iterator[str]:
    for instruction in circuit.data:
        if instruction.is_standard_gate():
            yield from map(str, instruction.params)
        elif isinstance(operation := instruction.operation, ControlFlowOp):
            for block in operation.blocks:
                yield from _angles(block)
        elif unbound := [str(p) for p in getattr(operation, "params", ()) if hasattr(p, "bind")]:
            yield from unbound
            with suppress(*NO_VALUE):
                if (definition := getattr(operation, "definition", None)) is not None:
                    yield from _angles(definition)
