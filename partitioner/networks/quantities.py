"""Times and errors as people write them: `5.5 ms`, `182 Hz`, `5%`."""

import re
import unicodedata
import warnings
from contextlib import suppress
from decimal import Decimal
from difflib import get_close_matches
from numbers import Real
from typing import Any

from partitioner.errors import InputError, InputWarning

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

_PREFIXES = {"": "", "milli": "m", "micro": "uμ", "nano": "n", "pico": "p"}
# Each unit with its power of ten. Case matters, as `mHz` is not `MHz`.
_TIMES = {
    unit: -3 * i
    for i, (word, letters) in enumerate(_PREFIXES.items())
    for unit in (
        *(letter + end for letter in letters or [""] for end in ("s", "sec")),
        *(word + end for end in ("second", "seconds")),
    )
}
_RATES = {
    **dict.fromkeys(("Hz", "hz", "/s", "s^-1", "pairs/s"), 0),
    **dict.fromkeys(("kHz", "KHz", "khz"), 3),
    "MHz": 6,
    "GHz": 9,
}
_SHARES = {"%": -2}
_MOST_SECONDS = 10**12
_DIGITS = 60  # a smaller figure is 0, so that dividing by one cannot overflow


def checked_seconds(name: str, value: Any, *, is_pair: bool = False) -> float:
    """The time of a pair may be given as its rate.

    >>> checked_seconds("pair", "5.5 ms"), checked_seconds("pair", "2 kHz", is_pair=True)
    (0.0055, 0.0005)
    """
    seconds, rate = _amount(value, _TIMES), _amount(value, _RATES)
    if seconds is None and rate and is_pair:
        seconds = 1 / rate
    if seconds is None or not 0 <= seconds <= _MOST_SECONDS:
        examples = "0.0055, 5.5 ms or 182 Hz" if is_pair else "0.00012 or 120 us"
        raise InputError(
            f"{name} must be a number from 0 to {_MOST_SECONDS:.0e} seconds, as in {examples}, "
            f"not {value!r}."
        )
    return round(seconds, _DIGITS)


def checked_error(name: str, value: Any) -> float:
    """A probability, or a percentage with its sign.

    >>> checked_error("pair", "0.7%")
    0.007
    """
    error = _amount(value, _SHARES)
    if error is None or not 0 <= error < 1:
        raise InputError(
            f"{name} must be a probability from 0 to below 1, as in 0.03 for 3%, not {value!r}."
        )
    return round(error, _DIGITS)


def warn_if_fidelity(name: str, error: float | None) -> None:
    if error is not None and error > 0.5:
        warnings.warn(
            f"{name} is {error}, which looks like a fidelity: an error is 1 − fidelity, so "
            f"perhaps {1 - error:.6g} is meant.",
            InputWarning,
            stacklevel=3,
        )


def conversion(key: str, value: Any, keys: tuple[str, ...]) -> str | None:
    """What to write for an unknown key that names a unit or another quantity.

    The closest of `keys` would be bad advice, since its number means something else.

    >>> conversion("pair_rate", 182, ("pair", "coherence"))
    'give the mean time of a pair, 1 ÷ its rate, as `pair: 0.0055` or `pair: 182 Hz` in `seconds`.'
    """
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _normal(key)).replace("%", " percent")
    words = re.findall(r"[^\W_]+", spaced.lower())
    number, is_link = _amount(value, {}), "between" in keys
    rates = {"rate": "Hz", "frequency": "Hz"} | {unit.lower(): unit for unit in reversed(_RATES)}

    def written(group: str, default: str, *values: str) -> str:
        near = get_close_matches("_".join(words[:-1]), set(keys) - {"seconds", "error"}, 1)
        name = group if is_link else near[0] if near else default
        return " or ".join(f"`{name}: {x}`" for x in values) + f" in `{group}`" * (not is_link)

    if any(word.startswith("fidelit") for word in words):
        fidelity = _amount(value, _SHARES) or 0.997
        error = 1 - fidelity / (100 if fidelity > 1 else 1)
        return f"give the error, 1 − fidelity, as {written('error', 'two_qubit', f'{error:.6g}')}."
    if {"percent", "pct"} & {*words}:
        return f"put the sign after the number, as {written('error', 'pair', f'{number or 5:g}%')}."
    if unit := next((word for word in words if _TIMES.get(word)), None):
        time = f"{number or 5:g} {unit}"
        return f"put the unit after the number, as {written('seconds', 'pair', time)}."
    is_error_rate = "error" in words or ("pair" in keys and "coherence" not in keys)
    if not is_error_rate and (units := [rates[word] for word in words if word in rates]):
        rate = _amount(value if number is None else f"{number} {units[-1]}", _RATES) or 182
        words = ["pair", "rate"]  # nothing else has one
        choices = written("seconds", "pair", f"{1 / rate:.2g}", f"{rate:g} Hz")
        return f"give the mean time of a pair, 1 ÷ its rate, as {choices}."
    return None


def _amount(value: Any, units: dict[str, int]) -> float | None:
    """A number, with one of these units or none. It is scaled in decimal, and rounded once."""
    with suppress(ArithmeticError):
        if isinstance(value, Real) and not isinstance(value, bool):
            return float(value)
        match = isinstance(value, str) and re.fullmatch(rf"({NUMBER})\s*(.*)", _normal(value))
        if match and (not match[2] or match[2] in units):
            return float(Decimal(match[1]).scaleb(units.get(match[2], 0)))
    return None


def _normal(text: str) -> str:
    """With one μ and one space. Digits stay as they are, so that 10² is never read as 102."""
    return "".join(c if c.isdigit() else unicodedata.normalize("NFKC", c) for c in text).strip()
