"""The errors that the library raises, and the checks on plain settings."""

from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any


class InputError(ValueError):
    """A circuit, network or setting that cannot be used. The message is one sentence."""


class InputWarning(UserWarning):
    """A circuit was used, but its owner may have meant something else."""


class SkipError(Exception):
    """A method cannot take this request here. The message gives the reason, as one sentence."""


class PlacementError(ValueError):
    """A method returned a placement that no circuit can realise, or no answer of the right kind."""


class NoRoomError(PlacementError):
    """A placement keeps to the capacities, but leaves a QPU too few qubits for its pairs."""


class VerificationError(ValueError):
    """A distributed circuit is not the original circuit, or breaks the network's limits."""


class WrongCircuitError(VerificationError):
    """A method compiled a circuit whose verdict is `wrong`. It has what a row needs to say so."""

    def __init__(self, check: Any, details: Mapping[str, Any], seconds: float) -> None:
        super().__init__(check, details, seconds)
        self.check, self.details, self.seconds = check, details, seconds

    def __str__(self) -> str:
        return f"The method's circuit is wrong. {self.check.reason}"


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """Return `value` if it is an integer in range, or raise an `InputError` that names it."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    wanted = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {wanted}, not {value!r}.")


def real_number(name: str, value: Any, least: float, most: float) -> float:
    """Return `value` if it is a number in range, or raise an `InputError` that names it."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if is_number and least <= value <= most:
        return float(value)
    raise InputError(f"{name} must be a number from {least} to {most}, not {value!r}.")


def flag(name: str, value: object) -> bool:
    """Return `value` if it is a Boolean: the string "off" must not pass for true."""
    if isinstance(value, bool):
        return value
    raise InputError(f"{name} must be true or false, not {value!r}.")
