"""A user's YAML or JSON file, read as YAML's nodes rather than as values.

So every complaint has a line, a repeated key is seen, and a QPU named `no` or `010` keeps its name.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from difflib import get_close_matches
from pathlib import Path

import yaml
from yaml import MappingNode, Node, ScalarNode, SequenceNode

from partitioner.errors import InputError
from partitioner.networks.quantities import NUMBER, conversion
from partitioner.text_files import decoded, fully_decoded, located, read_bytes

_MOST_CHARACTERS = 1_000_000
_MERGE = "tag:yaml.org,2002:merge"


class YamlFile:
    def __init__(self, path: Path) -> None:
        self.path = path

    def root(self, subject: str, needs: str) -> Node:
        text = yaml_text(self.path).replace("\u00a0", " ")
        if len(text) > _MOST_CHARACTERS:
            raise located(self.path, None, f"the file is far too large for {subject}")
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
            raise located(self.path, None, f"the file is empty, and needs {needs}")
        return root

    @contextmanager
    def at(self, node: Node) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise located(self.path, node.start_mark.line + 1, str(error)) from None

    def entries(
        self, node: Node, what: str, keys: tuple[str, ...], required: str | None = None
    ) -> dict[str, Node]:
        found: dict[str, Node] = {}
        for key, value in node.value if isinstance(node, MappingNode) else ():
            with self.at(key):
                if key.tag == _MERGE:
                    raise InputError(
                        "YAML's merge key `<<` is not read: write the keys out, with an alias for "
                        "any value, as in `coupling: *grid`."
                    )
                name = known_key(word(key, "A key"), keys, number(value))
                if name in found:
                    raise InputError(f"The key {name} is there twice.")
            found[name] = value
        with self.at(node):
            if required and required not in found:
                raise InputError(f"{what} needs the key `{required}`.")
            if not isinstance(node, MappingNode):
                raise InputError(f"{what} must have keys with values, from {', '.join(keys)}.")
        return found

    def items(self, node: Node, complaint: str) -> list[Node]:
        with self.at(node):
            if not isinstance(node, SequenceNode):
                raise InputError(complaint)
        return node.value


def yaml_text(path: Path) -> str:
    """In UTF-8, UTF-16 or UTF-32. Comments may be in any code page, as they are not read."""
    text = decoded(path, read_bytes(path)).lstrip("\ufeff")
    # Nor are the sign for micro and the no-break space a guess: Windows' code pages agree on them.
    text = re.sub("(?<=[0-9])\udca0|(?<=[0-9 \udca0])\udcb5(?=s)", _as_latin_1, text)
    readable = re.sub("[\udc80-\udcff]", "\ufffd", text)
    if readable != text and len(text) <= _MOST_CHARACTERS:
        with suppress(yaml.YAMLError):  # whoever parses it will say so
            for token in yaml.scan(readable.replace("\t", " "), yaml.SafeLoader):
                start, end = token.start_mark, token.end_mark
                fully_decoded(path, text[start.index : end.index], first_line=start.line + 1)
    return fully_decoded(path, readable)


def _as_latin_1(byte: re.Match[str]) -> str:
    return byte[0].encode(errors="surrogateescape").decode("latin-1")


def known_key(key: object, keys: tuple[str, ...], value: object = None) -> str:
    if key not in keys:
        is_of_figures = not {"seconds", "pair"}.isdisjoint(keys)
        hint = (is_of_figures and conversion(str(key), value, keys)) or advice(str(key), keys)
        raise InputError(f"Unknown key {key!r}: {hint}")
    return str(key)


def advice(given: str, choices: Iterable[str]) -> str:
    choices = list(choices)
    close = [] if given.isdigit() else get_close_matches(given.lower(), choices, 1)
    return f"perhaps {close[0]} is meant." if close else f"choose from {', '.join(choices)}."


def word(node: Node, what: str) -> str:
    if not isinstance(node, ScalarNode) or not node.value.strip():
        raise InputError(f"{what} must be a word or a number.")
    # JSON escapes a character such as an emoji in two halves, which YAML does not join.
    text = node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    text = unicodedata.normalize("NFC", text.strip())
    if any(unicodedata.category(character) in ("Cc", "Zl", "Zp") for character in text):
        raise InputError(f"{what} cannot hold a line break or a control character: {text!r}.")
    return text


def number(node: Node) -> object:
    """A number, None for an explicit null, or else whatever there is, to be complained about.

    YAML itself takes `1e-3` for a word.
    """
    text = node.value.strip() if isinstance(node, ScalarNode) else f"a {node.id}"
    if whole := re.fullmatch(r"([+-]?[0-9]{1,18})(\.0*)?", text):
        return int(whole[1])
    if re.fullmatch(NUMBER, text):
        return float(text)
    if text.lower() in (".inf", "inf", "infinity"):
        return float("inf")
    return None if text.lower() in ("null", "~") else text


def numbers(node: Node) -> object:
    """A list of what `number` gives, or else whatever there is."""
    return list(map(number, node.value)) if isinstance(node, SequenceNode) else number(node)
