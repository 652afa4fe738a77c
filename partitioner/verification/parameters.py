"""Generic values for unbound parameters, under their own names or those that a file gave them."""

import random
import re
from typing import Any

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from partitioner.circuit.layered import LayeredCircuit, parameters_of
from partitioner.errors import VerificationError

Names = dict[str, str]  # from the distributed circuit's name to the original's

# An angle such as sqrt(t - 1) has a value only in some of these.
_RANGES = ((0.1, 0.9), (0.1, 0.9), (1.1, 3), (-0.9, -0.1), (0.001, 0.01), (10, 100), (-100, -10))
TRIALS = range(len(_RANGES))
# Only values of both signs tell abs(a * b) from a * b.
SIGNED_TRIALS = range(len(_RANGES), len(_RANGES) + 12)
NO_VALUE = (ArithmeticError, RuntimeError, TypeError, QiskitError)  # how binding then fails
_PLACE = re.compile(r"in([0-9]{1,18})_")


def original_names(circuit: QuantumCircuit, lowered: LayeredCircuit) -> Names:
    """Either no parameter is renamed, or each starts with its place, and they keep their order."""
    ours, theirs = [p.name for p in parameters_of(lowered)], [p.name for p in circuit.parameters]
    if set(theirs) <= set(ours):
        return {}
    places = [int(match[1]) for name in theirs if (match := _PLACE.match(name))]
    if len(places) < len(theirs) or places != sorted(set(places)) or places[-1] >= len(ours):
        raise VerificationError("The parameters are not the original's, in the original's order.")
    return {name: ours[place] for name, place in zip(theirs, places, strict=True)}


def sample_values(holder: Any, names: Names, trial: int) -> dict[Any, float]:
    """A value for each parameter of a circuit or an expression."""
    low, high = _RANGES[trial] if trial in TRIALS else (-2, 2)
    return {
        p: random.Random(f"{names.get(p.name, p.name)!a} {trial}").uniform(low, high)
        for p in holder.parameters
    }
