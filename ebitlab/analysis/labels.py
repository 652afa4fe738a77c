"""Names for the lines of a table. Rows that differ in more than their seed get different ones."""

import json
import math
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

from ebitlab.challenge.problems import problem_in

Rows = Sequence[Mapping[str, Any]]

OPTIONAL = ("qpu_qubits", "gates_per_copy", "channels")  # of a network, and mostly unset
_ADDED = (
    "spelling",
    "drop_idle",
    "ignore_barriers",
    "lowering",
    "capacity",
    "network",
    "comm_qubits",
    *OPTIONAL,
    "hardware",
    "content",
    "links",
    "chips",
)
_SPLIT = ("capacity", "comm_qubits")
SPELLING = "_spelling_"  # a sweep's `spelling` in a circuit's config, beside `_target_`
TRIMMING = {"drop_idle": "_drop_idle_", "ignore_barriers": "_ignore_barriers_"}  # likewise, if on
UNPROVED, UNDECIDED = " (unproved)", " (undecided)"
_parsed = lru_cache(maxsize=4096)(json.loads)


def circuit_labels(rows: Rows) -> list[str]:
    """Tables have columns of their own for the numbers of qubits and of QPUs.

    What the rows do not all share about the machine is told even between different circuits.
    """
    machines = [
        {} if problem_in(row["circuit_params"]) else own  # a problem's name stands for its machine
        for row, own in zip(rows, machine_settings(rows), strict=True)
    ]
    settings = [a | b for a, b in zip(circuit_settings(rows), machines, strict=True)]
    return telling_apart([row["circuit"] for row in rows], settings, varied_keys(machines))


def circuit_settings(rows: Rows) -> list[dict[str, Any]]:
    """But for its qubits and seed. A file that has been edited has its `content`."""
    contents = defaultdict(set)
    for row in rows:
        contents[_source(row)].add(row.get("circuit_hash"))
    settings = []
    for row in rows:
        values = _circuit_settings(row["circuit_params"]) | {"lowering": row["lowering"]}
        is_read = "path" in values or "name" in values
        if is_read and row.get("circuit_hash") and len(contents[_source(row)] - {None}) > 1:
            values["content"] = row["circuit_hash"][:8]
        settings.append(values)
    return settings


def machine_settings(rows: Rows) -> list[dict[str, Any]]:
    """Each row's `network_settings`, and what tells apart networks or hardware of one name."""
    wirings, figures, local = defaultdict(set), defaultdict(set), defaultdict(set)
    places = [(row.get("network"), row.get("qpus")) for row in rows]
    for row, place in zip(rows, places, strict=True):
        wirings[place].add(wiring_of(row))
        figures[row.get("qpu_hardware")].add(row.get("qpu_figures"))
        local[row.get("qpu_hardware"), place].add(row.get("qpu_figures"))
    words = {key: figure_settings(kinds) for key, kinds in (figures | local).items()}
    settings = list(map(network_settings, rows))
    # A capacity that is given can be the default of some sizes by chance.
    capacities = list(map(_capacity, rows))
    given = {repr(own["capacity"]) for own in settings} | {repr(None)}
    is_given = given.issuperset(map(repr, capacities))
    for row, place, capacity, values in zip(rows, places, capacities, settings, strict=True):
        name, text = row.get("qpu_hardware"), row.get("qpu_figures")
        values |= {"capacity": capacity} if is_given else {}
        values |= _wiring_setting(row) if len(wirings[place]) > 1 else {}
        values |= {k: x for k, x in words[name].get(text, {}).items() if k.startswith("hardware.")}
        values |= words[name, place].get(text, {})  # links' figures differ between networks anyway
    return settings


def machine_of(row: Mapping[str, Any]) -> dict[str, Any]:
    """Every setting of its network and hardware that applies to it. None is unset, or no limit."""
    found = network_settings(row) | {"capacity": _capacity(row), "network": row.get("network")}
    if found["capacity"] is None:
        del found["capacity"]
    if found["qpu_qubits"]:
        del found["comm_qubits"]
    elif found["comm_qubits"]:
        del found["qpu_qubits"]
    figures = row.get("qpu_figures")
    return found | {"hardware": found.get("hardware")} | (_flattened(figures) if figures else {})


def device_labels(rows: Rows) -> list[str]:
    """Each row's network by its name, and by a hash if different ones have that name."""
    return telling_apart([row["network"] for row in rows], list(map(_wiring_setting, rows)))


def _wiring_setting(row: Mapping[str, Any]) -> dict[str, str]:
    key, wiring = ("chips", wiring_of(row)) if has_chips(row) else ("links", links_of(row))
    return {key: f"{zlib.crc32(repr(wiring).encode()):08x}"}


def figure_settings(kinds: Iterable[Any]) -> dict[Any, dict[str, float]]:
    """For each of some values of `qpu_figures`, the figures that tell it from the others."""
    flat = {text: _flattened(text) for text in sorted(x for x in kinds if isinstance(x, str))}
    varied = varied_keys(list(flat.values()))
    shown = {key: _rounded({own[key] for own in flat.values() if key in own}) for key in varied}
    return {
        text: {key: shown[key][own[key]] for key in varied if key in own}
        for text, own in flat.items()
    }


def _rounded(values: set[float]) -> dict[float, float]:
    """Each to six digits, unless that would make two alike."""
    short = {value: value if value % 1 == 0 else float(f"{value:.6g}") for value in values}
    return short if len({*short.values()}) == len(values) else {value: value for value in values}


@lru_cache(maxsize=4096)
def _flattened(qpu_figures: str) -> dict[str, float]:
    """By the keys of a sweep. A link's own figures have none, and go by its QPUs."""
    figures = json.loads(qpu_figures)
    figures["seconds"].setdefault("coherence", math.inf)
    groups = {f"hardware.{group}": figures[group] for group in ("seconds", "error")}
    groups |= {"link_{}_{}".format(*link.pop("between")): link for link in figures["links"]}
    return {
        f"{group}.{key}": value
        for group, values in groups.items()
        for key, value in values.items()
        if value is not None
    }


def method_labels(rows: Rows, mix_versions: bool = False, shared_goal: bool = True) -> list[str]:
    """A method with any rewrite that was not proved says so, since its counts may mean nothing.

    Without `shared_goal`, a goal that all the rows have is left to their conditions.
    """
    settings = [
        method_settings(row) | ({} if mix_versions else {"code": row["code_version"][:8]})
        for row in rows
    ]
    labels = telling_apart([row["method"] for row in rows], settings)
    goals = list(map(goal_words, rows))
    if shared_goal or any(goal != goals[0] for goal in goals):
        labels = [" ".join([label, *goal]) for label, goal in zip(labels, goals, strict=True)]
    unproved = {x for x, row in zip(labels, rows, strict=True) if row.get("rewrite") == "unproved"}
    return [label + UNPROVED if label in unproved else label for label in labels]


def name_in(label: str) -> str:
    """A circuit's or a method's label, without the settings.

    >>> name_in("my method effort=2 minimise=time"), name_in("mine (unproved)")
    ('my method', 'mine')
    """
    return re.split(r" [\w.]+=", label.removesuffix(UNDECIDED).removesuffix(UNPROVED))[0]


def cell_names(rows: Rows) -> list[str]:
    """Each row's cell in words. One that failed before its circuit was built has no size."""
    names = []
    for row, circuit, method in zip(rows, circuit_labels(rows), method_labels(rows), strict=True):
        size = [f"{row['qubits']} qubits", f"{row['qpus']} QPUs"] if row.get("qubits") else []
        names.append(", ".join([circuit, *size, method, f"seed {row['seed']}"]))
    return names


def spelt_alike(rows: Rows) -> Rows:
    """Two paths to files of one name and content are one circuit."""
    first: dict[tuple[str, str], str] = {}
    found = []
    for row in rows:
        if '"path"' in row["circuit_params"] and row.get("circuit_hash"):
            settings = _parsed(row["circuit_params"])
            path = first.setdefault((row["circuit"], row["circuit_hash"]), settings.get("path"))
            if path != settings.get("path"):
                row = {**row, "circuit_params": json.dumps(settings | {"path": path})}
        found.append(row)
    return found


def _source(row: Mapping[str, Any]) -> tuple[str, str]:
    return repr(_circuit_config(row["circuit_params"])), row["lowering"]


def method_settings(row: Mapping[str, Any]) -> dict[str, Any]:
    return _method_settings(row["method_params"])


@lru_cache(maxsize=4096)
def _method_settings(params: str) -> dict[str, Any]:
    return _apart("method", json.loads(params), ["code", "minimise"])


@lru_cache(maxsize=4096)
def _circuit_settings(params: str) -> dict[str, Any]:
    own = _apart("circuit", _circuit_config(params), _ADDED).items()
    kept = {key: value for key, value in own if key not in ("qubits", "seed")}
    spelling = kept.pop(SPELLING, None)
    trimming = {key: kept.pop(mark, False) for key, mark in TRIMMING.items()}
    return kept | {"spelling": spelling} | trimming


@lru_cache(maxsize=4096)
def _circuit_config(params: str) -> dict[str, Any]:
    """A bundled family's `_target_` is no setting, and is not the same in every release."""
    settings = json.loads(params)
    if str(settings.get("_target_")).startswith(("harness.", "ebitlab.")):
        del settings["_target_"]
    return settings


def network_settings(row: Mapping[str, Any]) -> dict[str, Any]:
    """As they would be given to a sweep, with None for each default."""
    capacity, name, hardware = _capacity(row), row.get("network"), row.get("qpu_hardware")
    if capacity and row.get("qubits") and capacity == row["qubits"] // row["qpus"] + 1:
        capacity = None
    most = row.get("gates_per_copy")
    return {
        "capacity": capacity,
        "network": None if name == "all_to_all" else name,
        "comm_qubits": _for_each(row.get("comm_qubits")),
        "qpu_qubits": _for_each(row.get("qpu_qubits")),
        "gates_per_copy": None if most is None else int(most),
        "channels": _for_each(row.get("channels")),
        **({"hardware": hardware} if isinstance(hardware, str) else {}),
    }


def _capacity(row: Mapping[str, Any]) -> Any:
    """None where it follows from the sizes of the QPUs or chips."""
    is_sized = has_chips(row) or row.get("qpu_qubits") is not None
    return None if is_sized else _for_each(row.get("capacities"))


def goal_words(row: Mapping[str, Any]) -> list[str]:
    """Empty if it minimised e-bits, as all rows of earlier schemas did."""
    goal = row.get("minimise")
    return [f"minimise={goal}"] if isinstance(goal, str) and goal != "ebits" else []


def links_of(row: Mapping[str, Any]) -> tuple[tuple[int, ...], ...]:
    """Empty if every two QPUs are linked."""
    links = row.get("links")
    return () if links is None else tuple(tuple(map(int, link)) for link in links)


def has_chips(row: Mapping[str, Any]) -> bool:
    return isinstance(row.get("chips"), str)


def wiring_of(row: Mapping[str, Any]) -> tuple[Any, ...]:
    """Its links, with any chips and ports."""
    return (links_of(row), row["chips"], row["ports"]) if has_chips(row) else (links_of(row),)


def network_key(row: Mapping[str, Any]) -> tuple[Any, ...]:
    """Equal for two rows just if their networks and hardware are, but for a default capacity."""
    return row["qpus"], wiring_of(row), repr(network_settings(row)), row.get("qpu_figures")


def varied_keys(configs: Rows) -> list[str]:
    """Those that differ among the configs, or that some lack."""
    keys = dict.fromkeys(key for config in configs for key in config)
    return [key for key in keys if len({repr(config.get(key, ...)) for config in configs}) > 1]


def _apart(group: str, settings: Mapping[str, Any], taken: Sequence[str]) -> dict[str, Any]:
    """A user's setting may have one of the names that labels add, and then gets its full key."""
    return {f"{group}.{key}" if key in taken else key: value for key, value in settings.items()}


def _for_each(values: Sequence[Any] | None) -> Any:
    """One number if all the QPUs or links have the same. pandas reads a missing entry as NaN."""
    if values is None:
        return None
    numbers = [None if value is None or math.isnan(value) else int(value) for value in values]
    return numbers if len(set(numbers)) > 1 else numbers[0]


def telling_apart(names: Sequence[str], settings: Rows, always: Sequence[str] = ()) -> list[str]:
    """Each name with the settings that differ under that name, and any of `always` that are set."""
    distinct: dict[str, dict[str, Mapping[str, Any]]] = defaultdict(dict)
    texts = list(map(repr, settings))
    for name, text, values in zip(names, texts, settings, strict=True):
        distinct[name][text] = values
    label = {}
    for name, variants in distinct.items():
        varied = varied_keys(list(variants.values()))
        for text, values in variants.items():
            keys = [k for k, x in values.items() if k in varied or (k in always and x is not None)]
            if values.get("qpu_qubits"):  # it stands in for these
                keys = [key for key in keys if values[key] or key not in _SPLIT]
            label[name, text] = " ".join([name, *(f"{k}={_shown(k, values[k])}" for k in keys)])
    return [label[pair] for pair in zip(names, texts, strict=True)]


def _shown(key: str, value: object) -> object:
    """As a sweep is given it. A row cannot tell the default capacity from the same number."""
    return (
        {"capacity": "default", "network": "all_to_all", "channels": 1}.get(key, "null")
        if value is None
        else value
    )
