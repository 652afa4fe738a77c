"""Each method's colour, marker and line."""

import zlib
from collections.abc import Iterable, Iterator
from colorsys import hsv_to_rgb
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, count, cycle
from typing import NamedTuple

from matplotlib.colors import to_hex

from ebitlab.analysis.labels import name_in


class Look(NamedTuple):
    colour: str
    marker: str
    line: str = "-"


# Colours from Okabe and Ito's scheme and from Paul Tol's muted one, both made for colour-blind
# readers. No two methods share a marker either.
_LOOKS = {
    "resynth": Look("#000000", "h"),
    "anneal": Look("#D55E00", "o"),
    "mlfm_r": Look("#0072B2", "s"),
    "mlfm_b": Look("#56B4E9", "D"),
    "mlfm_w": Look("#332288", "v"),
    "fm": Look("#CC79A7", "^"),
    "fgp_roee": Look("#009E73", "P"),
    "mtkahypar": Look("#E69F00", "X"),
    "pytket_p": Look("#882255", "<"),
    "pytket_pe": Look("#999933", ">"),
    "pytket_esd": Look("#666666", "d"),
    "disqco": Look("#44AA99", r"$\clubsuit$"),
    "memq": Look("#AA4499", r"$\bowtie$"),
    "qiskit_sabre": Look("#CC6677", r"$\spadesuit$"),
    "telesabre": Look("#997700", r"$\heartsuit$"),
    "naive": Look("#AAAAAA", "p"),
    "exact": Look("#117733", "*"),
}
# For users' methods: as far as can be from the above and from one another, in CIELAB.
_SPARE_COLOURS = ("#EE00EE", "#1111FF", "#00CC00", "#FF0055", "#BB77FF", "#774411", "#EE9977")
_SPARE_MARKERS, _VARIANT_LINES = "Hx+81234", ("--", ":", "-.")
_company: ContextVar[frozenset[str]] = ContextVar("company", default=frozenset())


@contextmanager
def in_company(methods: Iterable[str]) -> Iterator[None]:
    """Figures that are drawn meanwhile agree on these methods' colours, whichever they show."""
    token = _company.set(frozenset(methods))
    try:
        yield
    finally:
        _company.reset(token)


def looks(methods: Iterable[str]) -> dict[str, Look]:
    """In the legend's order. Settings of one method share its colour, and no two methods do."""
    order, found = list(_LOOKS), dict[str, Look]()
    markers, lines = cycle(_SPARE_MARKERS), cycle(_VARIANT_LINES)
    named = [(name_in(label), label) for label in set(methods)]
    spare = _spare_colours({name for name, _ in named} | set(map(name_in, _company.get())))
    for name, label in sorted(named, key=lambda n: ([*order, n[0]].index(n[0]), n[1])):
        look = _LOOKS.get(name) or Look(spare[name], next(markers))
        is_variant = any(other.colour == look.colour for other in found.values())
        found[label] = Look(look.colour, next(markers), next(lines)) if is_variant else look
    return found


def _spare_colours(names: set[str]) -> dict[str, str]:
    """A name has the colour that it hashes to in any figure, unless another name has taken it."""
    found: dict[str, str] = {}
    more = (to_hex(hsv_to_rgb(0.381966 * n % 1, 0.75, 0.8)) for n in count())
    for name in sorted(names - _LOOKS.keys()):
        first = zlib.crc32(name.encode()) % len(_SPARE_COLOURS)
        offered = chain(_SPARE_COLOURS[first:], _SPARE_COLOURS[:first], more)
        found[name] = next(colour for colour in offered if colour not in found.values())
    return found
