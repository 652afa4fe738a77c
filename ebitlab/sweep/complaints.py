"""Hydra's errors about a command line, as one sentence each."""

import re

from hydra.errors import MissingConfigException, OverrideParseException
from omegaconf.errors import MissingMandatoryValue

from ebitlab.sweep.figures import as_typed

_QUOTING = (
    "a value with a comma, `=`, a space or an accent needs quotes: \"circuit.path='a,é.qasm'\""
)


def complaint(error: Exception) -> str:
    return as_typed(_sentence(error))


def _sentence(error: Exception) -> str:
    message = str(error).removeprefix("InputError raised while resolving interpolation: ")
    if isinstance(error, MissingConfigException) and error.options:
        group, _, name = str(error.missing_cfg_file).partition("/")
        return f"Unknown {group} {name!r}: choose from {', '.join(error.options)}."
    if isinstance(error, MissingMandatoryValue):
        return f"{error.full_key} is required: add {error.full_key}=… to the command."
    if isinstance(error, OverrideParseException):
        return f"Cannot read {error.override!r} as key=value; {_QUOTING}."
    if ambiguous := re.match("Ambiguous value for argument '(.*)'", message):
        return f"{ambiguous[1]} has several values, so add -m to sweep them; {_QUOTING}."
    if unknown := re.match("Could not override '(.*?)'", message):
        group, dot, _ = unknown[1].partition(".")
        if dot and group in ("method", "circuit", "network"):
            job = getattr(error, "__notes__", ())  # its overrides, as `Composer` notes them
            chosen = [line for line in job if line.startswith(f"{group}=")]
            where = f"for {chosen[-1]}" if chosen else f"in one {group} of this run"
            return (
                f"There is no setting {unknown[1]!r} {where}: "
                f"name those that have it with {group}=NAME, and add --help to list their settings."
            )
        return f"There is no setting {unknown[1]!r} here: add --help to list those there are."
    return message.partition("\n")[0].rstrip(".") + "."
