"""Numbers and lists in a sentence."""

from collections.abc import Iterable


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


def duration(seconds: float) -> str:
    """
    >>> duration(0.0123), duration(2.84), duration(1234.5)
    ('12 ms', '2.8 s', '1,200 s')
    """
    number, unit = (seconds, "s") if seconds >= 1 else (1e3 * seconds, "ms")
    return f"{float(f'{number:.2g}'):,g} {unit}"
