"""A network from a YAML or JSON file.

The file is read as YAML's nodes rather than as values. So every complaint has a line, a repeated
key is seen, and a QPU named `no` or `010` keeps its name.
"""

import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from partitioner.errors import InputError, whole_number
from partitioner.networks.checks import (
    MAX_CAPACITY,
    MAX_QPUS,
    check_connected,
    checked_limit,
)
from partitioner.networks.shapes import SHAPES, Link
from partitioner.reading.source import located, read_text

_MOST_CHARACTERS = 1_000_000


def read_network(
    path: str | os.PathLike[str],
) -> tuple[list[int], str | list[Link], list[int | None]]:
    """The capacities, the links and the limits on communication qubits."""
    file = _File(Path(path))
    root = file.root()
    top = file.entries(root, "The file", ("qpus", "links"), required="qpus")
    qpus = file.items(top["qpus"], "`qpus` must list the QPUs, each as in {data_qubits: 8}")
    with file.at(top["qpus"]):
        whole_number("The number of QPUs", len(qpus), 1, MAX_QPUS)
    names, capacities, limits = list[str](), [], []
    for index, node in enumerate(qpus):
        keys = ("name", "data_qubits", "comm_qubits")
        qpu = file.entries(node, "A QPU", keys, required="data_qubits")
        with file.at(node):
            name = _word(qpu["name"], "A name") if "name" in qpu else str(index)
            if name in names:
                raise InputError(f"Two QPUs are named {name}.")
            names.append(name)
        with file.at(qpu["data_qubits"]):
            size = _number(qpu["data_qubits"])
            capacities.append(whole_number("data_qubits", size, 1, MAX_CAPACITY))
        with file.at(limit := qpu.get("comm_qubits", node)):
            number = None if limit is node else _number(limit)
            limits.append(checked_limit(number, f"QPU {name}", len(qpus)))
    links = _links(file, top["links"], names) if "links" in top else "all_to_all"
    return capacities, links, limits


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path

    def root(self) -> Node:
        text = read_text(self.path).lstrip("\ufeff").replace("\u00a0", " ")
        if len(text) > _MOST_CHARACTERS:
            raise located(self.path, None, "the file is far too large for a network")
        if text.lstrip().startswith("{"):
            text = text.replace("\t", " ")  # JSON may have tabs, and YAML may not
        try:
            root = yaml.compose(text, yaml.SafeLoader)
        except (yaml.YAMLError, RecursionError) as error:
            mark = getattr(error, "problem_mark", None)
            cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
            line = mark and mark.line + 1
            raise located(self.path, line, f"this is not valid YAML or JSON ({cause})") from None
        if root is None:
            raise located(self.path, None, "the file is empty, and needs `qpus`")
        return root

    @contextmanager
    def at(self, node: Node) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise located(self.path, node.start_mark.line + 1, str(error)) from None

    def entries(
        self, node: Node, what: str, keys: tuple[str, ...], required: str
    ) -> dict[str, Node]:
        found: dict[str, Node] = {}
        for key, value in node.value if isinstance(node, MappingNode) else ():
            with self.at(key):
                name = _word(key, "A key")
                if name not in keys:
                    raise InputError(f"Unknown key {name!r}: {_advice(name, keys)}")
                if name in found:
                    raise InputError(f"The key {name} is there twice.")
            found[name] = value
        with self.at(node):
            if required not in found:
                raise InputError(f"{what} needs the key `{required}`.")
        return found

    def items(self, node: Node, complaint: str) -> list[Node]:
        with self.at(node):
            if not isinstance(node, SequenceNode):
                raise InputError(complaint)
        return node.value


def _links(file: _File, node: Node, names: list[str]) -> str | list[Link]:
    if isinstance(node, ScalarNode) and node.value in SHAPES:
        return node.value
    links = []
    for link in file.items(node, f"`links` must list pairs, or be one of {', '.join(SHAPES)}"):
        with file.at(link):
            if not isinstance(link, SequenceNode) or len(link.value) != 2:
                raise InputError(f"A link is a pair of QPUs, as in [{names[0]}, {names[-1]}].")
            a, b = (_qpu(_word(end, "A link's end"), names) for end in link.value)
            if a == b:
                raise InputError(f"The link joins QPU {names[a]} to itself.")
        links.append((a, b))
    with file.at(node):
        check_connected(links, names)
    return links


def _qpu(name: str, names: list[str]) -> int:
    if name not in names:
        raise InputError(f"Unknown QPU {name!r}: {_advice(name, names)}")
    return names.index(name)


def _advice(word: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    close = [] if word.isdigit() else get_close_matches(word.lower(), choices, 1)
    return f"perhaps {close[0]} is meant." if close else f"choose from {', '.join(choices)}."


def _word(node: Node, what: str) -> str:
    if not isinstance(node, ScalarNode) or not node.value.strip():
        raise InputError(f"{what} must be a word or a number.")
    word = unicodedata.normalize("NFC", node.value.strip())
    if any(unicodedata.category(character) in ("Cc", "Zl", "Zp") for character in word):
        raise InputError(f"{what} cannot hold a line break or a control character: {word!r}.")
    return word


def _number(node: Node) -> object:
    """An integer, None for an explicit null, or else whatever there is, to be complained about."""
    text = node.value.strip() if isinstance(node, ScalarNode) else f"a {node.id}"
    if whole := re.fullmatch(r"([+-]?[0-9]{1,18})(\.0*)?", text):
        return int(whole[1])
    return None if text.lower() in ("null", "~") else text
