"""Links as users give them: a shape's name, pairs of QPUs, or pairs with figures of their own."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from partitioner.errors import InputError, whole_number
from partitioner.networks.quantities import checked_error, checked_seconds, warn_if_fidelity
from partitioner.networks.shapes import SHAPES, Link
from partitioner.networks.yaml_file import known_key

MAX_CHANNELS = 1000
Links = str | Iterable[Sequence[int] | Mapping[str, Any]]


class LinkFigures(NamedTuple):
    """The time and the error of a pair on one link. None stands for the hardware's."""

    between: Link
    seconds: float | None = None
    error: float | None = None


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def checked_links(links: Any, qpus: int) -> tuple[list[LinkFigures], tuple[int, ...]]:
    """Each link once, in order, with the lower QPU first; and the channels of each."""
    if isinstance(links, str) and links in SHAPES:
        links = SHAPES[links](qpus)
    if not is_list(links):
        raise InputError(f"Unknown links {links!r}: give pairs, or one of {', '.join(SHAPES)}.")
    found: dict[Link, LinkFigures] = {}
    channels: dict[Link, int] = {}
    for link in links:
        given = link if isinstance(link, Mapping) else {"between": link}
        keys = (*LinkFigures._fields, "channels")
        figures = {known_key(key, keys, value): value for key, value in given.items()}
        pair, count = figures.pop("between", None), checked_channels(figures.pop("channels", None))
        ends = list(pair) if is_list(pair) else []
        if len(ends) != 2:
            raise InputError(f"A link is a pair of QPUs, not {link!r}.")
        a, b = sorted(whole_number(f"Each QPU of the link {ends}", e, 0, qpus - 1) for e in ends)
        if a == b:
            raise InputError(f"The link {ends} joins a QPU to itself.")
        add_link(found, (a, b), {key: link_figure(key, value) for key, value in figures.items()})
        if channels.setdefault((a, b), count) != count:
            raise InputError("A link is there twice, with different `channels`.")
    for (a, b), _, error in found.values():
        warn_if_fidelity(f"The error of the link between QPUs {a} and {b}", error)
    return [found[link] for link in sorted(found)], tuple(channels[link] for link in sorted(found))


def checked_channels(channels: object) -> int:
    return 1 if channels is None else whole_number("A link's `channels`", channels, 1, MAX_CHANNELS)


def link_figure(key: str, value: object) -> float | None:
    check = partial(checked_seconds, is_pair=True) if key == "seconds" else checked_error
    return None if value is None else check(f"A link's `{key}`", value)


def add_link(found: dict[Link, LinkFigures], link: Link, figures: dict[str, Any]) -> None:
    new = LinkFigures(link, **figures)
    if found.setdefault(link, new) != new:
        raise InputError("A link is there twice, with different figures.")
