"""Numbers and lists in a sentence."""

from collections.abc import Iterable

_UNITS = {"s": 1, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def joined(items: Iterable[object], last: str = "and", most: int = 6) -> str:
    """
    >>> joined([2, 3, 4], "or"), joined("abcd", most=2)
    ('2, 3 or 4', 'a, b and 2 more')
    """
    words = list(map(str, items))
    if len(words) > most:
        words[most:], last = [f"{len(words) - most} more"], "and"
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def times(ratio: float) -> str:
    """
    >>> times(1.034), times(3.26), times(14.2)
    ('1.03', '3.3', '14')
    """
    return f"{ratio:,.{2 if ratio < 2 else 1 if ratio < 10 else 0}f}"


def duration(seconds: float, digits: int = 2) -> str:
    """
    >>> duration(0.0123), duration(2.84), duration(1234.5), duration(1.25e-4, 3)
    ('12 ms', '2.8 s', '1,200 s', '125 µs')
    """
    unit = next((unit for unit, size in _UNITS.items() if seconds >= size), "ns")
    return f"{float(f'{seconds / _UNITS[unit]:.{digits}g}'):,g} {unit}"
