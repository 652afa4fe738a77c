"""Circuits and methods from their configs, a user's own included."""

import io
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ebitlab import configs
from ebitlab.clashes import hidden_in
from ebitlab.forwarding import current_target
from ebitlab.provenance.identity import OUR_PACKAGES
from partitioner import Compiler, InputError, InputWarning, Method
from partitioner.api import resolve_method
from partitioner.networks.yaml_file import yaml_text
from partitioner.text_files import located


class _Deprecated(InputWarning, DeprecationWarning):
    """The commands show this, as they do every `InputWarning`."""


class _UnbuiltError(Exception):
    pass


def build(group: str, spec: object, folders: Iterable[Path] = ()) -> Any:
    """Call `_target_`. A user's module may be in `folders` or the current folder, uninstalled."""
    if not isinstance(spec, dict) or "_target_" not in spec:
        raise InputError(f"The {group} config needs a `_target_`.")
    target, hidden = str(spec["_target_"]), []
    places = [folder.resolve() for folder in (*folders, Path())]
    package = target.partition(".")[0]
    if package not in OUR_PACKAGES:
        sys.path += [str(place) for place in places if str(place) not in sys.path]
        hidden = hidden_in(places)
    if (current := current_target(target)) != target:
        advised = current.replace("circuits.qasmbench.load", "families.qasmbench")
        sentence = f"`_target_: {target}` is deprecated: write {advised}."
        warnings.warn(sentence, _Deprecated, stacklevel=2)
        spec = spec | {"_target_": current}
    try:
        built = _instantiated(spec)
    except _UnbuiltError as error:
        reasons = " ".join([f"{error}.", *hidden_in(places)])
        raise InputError(f"The {group} {target} cannot be built: {reasons}") from None
    for sentence in hidden:
        warnings.warn(sentence, InputWarning, stacklevel=2)
    return built


def _instantiated(spec: dict[str, Any]) -> Any:
    from hydra.errors import InstantiationException  # slow to import, and a caller may not need it
    from hydra.utils import instantiate

    if "${" in str(spec.get("path")):  # a file's name, which Hydra would take for a reference
        spec = spec | {"path": Path(str(spec["path"]))}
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
        raise _UnbuiltError(reason) from None


def build_method(spec: object, folders: Iterable[Path] = ()) -> Method | Compiler:
    return resolve_method(build("method", spec, folders))


def method_named(name: str) -> Method | Compiler:
    """A bundled method, or the one that the YAML file `name` describes."""
    path = (
        configs.FOLDER / "method" / f"{name}.yaml"
        if name in configs.bundled("method")
        else Path(name)
    )
    if path.suffix.lower() not in (".yaml", ".yml"):
        choices = ", ".join(configs.bundled("method"))
        raise InputError(f"Unknown method {name!r}: choose from {choices}, or name a YAML file.")
    return build_method(method_config(path), (path.parent, path.resolve().parent.parent))


def method_config(path: Path) -> Any:
    try:
        # Hydra's loader, so that a file means the same here as in a sweep: `1e-3` is a number.
        spec = OmegaConf.to_container(OmegaConf.load(io.StringIO(yaml_text(path))), resolve=True)
    except yaml.YAMLError as error:
        raise yaml_error(error, path) from None
    except (OmegaConfBaseException, OSError) as error:  # the latter if it is a lone value
        raise located(path, None, str(error).partition("\n")[0]) from None
    if isinstance(spec, dict) and "defaults" in spec:
        raise located(path, None, "only `ebitlab run` reads `defaults`: write the settings out")
    return spec


def yaml_error(error: yaml.YAMLError, path: Path | None = None) -> InputError:
    mark = getattr(error, "problem_mark", None)
    cause = getattr(error, "problem", None) or str(error).partition("\n")[0]
    file = path or Path(getattr(mark, "name", "A config file"))
    return located(file, mark.line + 1 if mark else None, f"this is not valid YAML ({cause})")
