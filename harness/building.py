"""Circuits and methods from their configs, a user's own included."""

import io
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from hydra.errors import InstantiationException
from hydra.utils import instantiate
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

import conf
from baselines import PytketDqc
from harness.identity import OUR_PACKAGES
from partitioner import InputError, Method
from partitioner.api import resolve_method
from partitioner.reading.source import located, read_text

_BUNDLED = Path(conf.__file__).parent / "method"


def build(group: str, spec: object, folders: Iterable[Path] = ()) -> Any:
    """Call `_target_`. A user's module may be in `folders` or the current folder, uninstalled."""
    if not isinstance(spec, dict) or "_target_" not in spec:
        raise InputError(f"The {group} config needs a `_target_`.")
    if str(spec["_target_"]).partition(".")[0] not in OUR_PACKAGES:
        wanted = [str(folder.resolve()) for folder in (*folders, Path())]
        sys.path += [folder for folder in wanted if folder not in sys.path]
    try:
        return instantiate(spec, _convert_="all")
    except (InstantiationException, OmegaConfBaseException) as error:
        cause: BaseException = error
        while cause.__cause__ and not isinstance(cause, InputError):
            cause = cause.__cause__
        if isinstance(cause, InputError):
            raise cause from None
        reason = str(cause).partition("\n")[0].rstrip(".")
        if isinstance(cause, ModuleNotFoundError) and cause.name == spec["_target_"]:
            module, _, name = spec["_target_"].rpartition(".")
            if module in sys.modules:
                reason = f"{getattr(sys.modules[module], '__file__', module)} has no {name}"
        raise InputError(f"The {group} {spec['_target_']} cannot be built: {reason}.") from None


def build_method(spec: object, folders: Iterable[Path] = ()) -> Method | PytketDqc:
    method = build("method", spec, folders)
    return method if isinstance(method, PytketDqc) else resolve_method(method)


def bundled_methods() -> list[str]:
    return sorted(path.stem for path in _BUNDLED.glob("*.yaml"))


def method_named(name: str) -> Method | PytketDqc:
    """A bundled method, or the one that the YAML file `name` describes."""
    path = _BUNDLED / f"{name}.yaml" if name in bundled_methods() else Path(name)
    if path.suffix.lower() not in (".yaml", ".yml"):
        choices = ", ".join(bundled_methods())
        raise InputError(f"Unknown method {name!r}: choose from {choices}, or name a YAML file.")
    try:
        # Hydra's loader, so that a file means the same here as in a sweep: `1e-3` is a number.
        spec = OmegaConf.to_container(OmegaConf.load(io.StringIO(read_text(path))), resolve=True)
    except yaml.YAMLError as error:
        raise yaml_error(error, path) from None
    except (OmegaConfBaseException, OSError) as error:  # the latter if it is a lone value
        raise located(path, None, str(error).partition("\n")[0]) from None
    if isinstance(spec, dict) and "defaults" in spec:
        raise located(path, None, "only `ebitlab run` reads `defaults`: write the settings out")
    return build_method(spec, (path.parent, path.resolve().parent.parent))


def yaml_error(error: yaml.YAMLError, path: Path | None = None) -> InputError:
    mark = getattr(error, "problem_mark", None)
    cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
    file = path or Path(getattr(mark, "name", "A config file"))
    return located(file, mark.line + 1 if mark else None, f"this is not valid YAML ({cause})")
