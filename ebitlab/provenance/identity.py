"""Hashes of code and of cells. Two rows with one `cell_id` are the same computation."""

import ast
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata, util
from pathlib import Path

from ebitlab.forwarding import current_target
from ebitlab.output.plain import as_json
from partitioner import LayeredCircuit
from partitioner.compiled.fingerprint import IMPORTERS

OUR_PACKAGES = ("partitioner", "baselines", "ebitlab")
_DECIDE_RESULTS = ("qiskit", "numpy", "numba", "scipy", "mtkahypar")


def digest(*values: object, length: int = 16) -> str:
    return hashlib.sha256(as_json(values).encode()).hexdigest()[:length]


def structure_hash(circuit: LayeredCircuit) -> str:
    """All that a count depends on, short of rewriting. It is the same on any processor."""
    ops = circuit.operations
    columns = (ops.kind, ops.qubits, circuit.layer, circuit.anchor, circuit.anti_diagonal)
    return digest(
        circuit.qubits, [hashlib.sha256(c.astype("<i4").tobytes()).hexdigest() for c in columns]
    )


def source_files(root: Path) -> list[Path]:
    """A module's file, or those of a package's folder. Editors leave hidden ones behind."""
    walk = os.walk(root, followlinks=True)
    found = (Path(folder, name) for folder, _, names in walk for name in names if name[0] != ".")
    sources = (path for path in found if path.suffix in (".py", ".so", ".pyd") and path.is_file())
    return sorted(sources) if root.is_dir() else [root]


def source_hash(root: Path, without: str = "") -> str:
    """A hash of a module's or a package's source, uncommitted edits included."""
    hashed = hashlib.sha256()
    for path in source_files(root):
        name = path.relative_to(root).as_posix()
        if not (without and name.startswith(without)):
            hashed.update(os.fsencode(name) + b"\0" + path.read_bytes() + b"\0")
    return hashed.hexdigest()[:16]


@cache
def code_version() -> str:
    """Our source as this process found it, and the versions of the libraries that compute."""
    roots = [root for package in OUR_PACKAGES for root in _roots(package)]
    ours = [source_hash(root, without="analysis/") for root in roots]  # that only reads rows
    return digest(ours, [_version(name) for name in _DECIDE_RESULTS])


def code_version_with(
    packages: Iterable[str], sent: str | None = None, outside: Mapping[str, str] | None = None
) -> str:
    """The same, with the source of these packages, a hash of any code that was `sent`, and the
    versions of any `outside` software that the method runs.
    """
    others: list[object] = [_plug_in_hash(name) for name in sorted({*packages} - {*OUR_PACKAGES})]
    others += [sent] if sent else []
    others += [sorted(outside.items())] if outside else []
    return digest(code_version(), others) if others else code_version()


def packages_in(spec: object) -> Iterator[str]:
    """Those that a config calls. It has been built, so they can be found."""
    if isinstance(spec, dict):
        if "_target_" in spec:
            yield current_target(str(spec["_target_"])).partition(".")[0]
        spec = list(spec.values())
    if isinstance(spec, list | tuple):
        for item in spec:
            yield from packages_in(item)


def forget_plug_ins() -> None:
    """For a process that outlives an edit to one."""
    _plug_in_hash.cache_clear()


def is_installed(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & {*path.parts})


def installed_source(package: str) -> list[str]:
    """Its hashes, if it is installed. Following a library's imports too would take many seconds."""
    return [source_hash(root) for root in _roots(package) if is_installed(root)]


@cache
def _plug_in_hash(package: str) -> str:
    """Its source, that of the user's own modules which it imports, and installed ones' versions.

    Imports are read from the text, since one inside a function has not happened yet.
    """
    found: dict[str, object] = {}
    waiting = {package}
    while waiting:
        name = waiting.pop()
        roots = _roots(name) or _near(package, name)
        if any(map(is_installed, roots)) and name != package:
            found[name] = [_version(d) for d in sorted(_distributions().get(name, ()))]
            continue
        found[name] = [source_hash(root) for root in roots]
        imported = {new for root in roots for file in source_files(root) for new in _imports(file)}
        waiting |= imported - {*found, *OUR_PACKAGES}
    return digest(found)


def _roots(name: str) -> list[Path]:
    """The file or the folders of a top-level module, unless it is missing or Python's own."""
    try:
        spec = util.find_spec(name)
    except (ImportError, ValueError):
        return []
    places = spec and (spec.submodule_search_locations or [spec.origin or ""])
    roots = [Path(place) for place in places or () if Path(place).is_absolute()]
    roots = [root for root in roots if root.exists()]
    is_pythons = name in sys.stdlib_module_names
    return [root for root in roots if not (is_pythons and root.is_relative_to(sys.base_prefix))]


def _near(package: str, name: str) -> list[Path]:
    """What the plug-in could mean by `name` once it has added a folder of its own to the path."""
    if name in sys.stdlib_module_names:
        return []
    patterns = [f"{'[!.]*/' * depth}{name}{end}" for depth in (1, 2, 3) for end in (".py", "")]
    folders = [root if root.is_dir() else root.parent for root in _roots(package)]
    return sorted(
        path for folder in folders for pattern in patterns for path in folder.glob(pattern)
    )


def _imports(file: Path) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # it is compiled, or broken and never imported
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]
            elif isinstance(node, ast.Call):
                yield from _imported_by(node)


def _imported_by(call: ast.Call) -> Iterator[str]:
    """The top-level module of `import_module("name")`, if the name is written out."""
    if getattr(call.func, "attr", getattr(call.func, "id", None)) in IMPORTERS:
        texts = (str(node.value) for node in ast.walk(call) if isinstance(node, ast.Constant))
        yield from filter(str.isidentifier, (text.partition(".")[0] for text in texts))


_distributions = cache(metadata.packages_distributions)


def _version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return None
