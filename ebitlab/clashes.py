"""The two top-level packages beside ebitlab, whose names a user's own modules may have too."""

import sys
import warnings
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

_TELLTALES = {"baselines": "fgp_roee.py", "partitioner": "compiled/dispatchers.py"}


def check_imports() -> None:
    """Refuse to go on if someone else's module hides ours, and warn if ours hides one nearby."""
    for name in _TELLTALES:
        if name in sys.modules:
            origin = getattr(sys.modules[name], "__file__", None)
        else:
            origin = getattr(find_spec(name), "origin", None)
        if origin and not (origin.endswith("__init__.py") and _is_ours(Path(origin).parent)):
            raise ImportError(
                f"{origin} hides the package `{name}` that ebitlab needs: rename your module, or "
                "uninstall the other package of that name.",
                name=name,
            )
    for sentence in hidden_in(map(Path, sys.path[:1])):
        warnings.warn(sentence, stacklevel=3)


def hidden_in(folders: Iterable[Path]) -> list[str]:
    """A sentence about each module in `folders` that cannot be imported for one of ours."""
    sentences = []
    for folder in dict.fromkeys(folder.resolve() for folder in folders):
        for name in _TELLTALES:
            module, package = folder / f"{name}.py", folder / name
            found = [module] if module.is_file() else []
            found += [package] if any(package.glob("*.py")) and not _is_ours(package) else []
            sentences += [
                f"{path} cannot be imported, as ebitlab has a package `{name}` too: rename it."
                for path in found
            ]
    return sentences


def _is_ours(package: Path) -> bool:
    return package.name in _TELLTALES and (package / _TELLTALES[package.name]).is_file()
