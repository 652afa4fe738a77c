"""`ebitlab size`: which machine to build for a circuit."""

import json
import os
import shutil
import sys
import textwrap
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from ebitlab import configs
from ebitlab.analysis.conditions import conditions
from ebitlab.analysis.sizing import Sizing
from ebitlab.cells.building import method_named
from ebitlab.library.sizing import size
from ebitlab.output.compiling import announce_compiling
from ebitlab.output.files import check_destination, check_picture_name, picture_bytes, write_files
from ebitlab.output.terminal import FAILED, announce_warnings, say
from partitioner import InputError


def choose(
    file: Path, settings: Mapping[str, Any], plot: str | None, all_machines: bool, as_json: bool
) -> int:
    """`settings` are the arguments of `size`, as the command line has them."""
    if plot is not None:
        check_picture_name(plot)
        check_destination(plot)
        if os.path.realpath(plot) in map(os.path.realpath, (file, settings["hardware"])):
            raise InputError(f"Cannot write {plot}: it is also an input.")
    # Whatever a user's method prints must not end up in the report.
    with announce_compiling(), announce_warnings(say), redirect_stdout(sys.stderr):
        name = settings["method"]
        read: dict[str, Any] = {key: _numbers(key, settings[key]) for key in ("qpus", "qpu_qubits")}
        read["method"] = name if name in configs.bundled("method") else method_named(name)
        found = size(file, **{**settings, **read})
    sys.stdout.write(_as_json(found) if as_json else _as_text(found, all_machines))
    if found.machines.empty:
        say("Error: No machine finished.")
        return FAILED
    if plot is not None:
        write_files({Path(plot): picture_bytes(found.plot(), plot)})
        say(f"Wrote {plot}")
    return 0 if found.rows.status.isin(["ok", "skipped"]).all() else FAILED


def _numbers(key: str, text: str | None) -> list[int] | None:
    try:
        return None if text is None else [int(part) for part in text.strip("[]").split(",")]
    except ValueError:
        option = key.replace("_", "-")
        raise InputError(
            f"--{option} takes the numbers to try, as in 4,6,8; not {text!r}."
        ) from None


def _as_text(found: Sizing, all_machines: bool) -> str:
    """The notes are folded between words, and the table is never folded."""
    table, _, notes = found.to_text(all_machines=all_machines).partition("\n\n")
    width = min(shutil.get_terminal_size().columns, 100)
    folded = (textwrap.fill(note, width, break_on_hyphens=False) for note in notes.splitlines())
    return "\n".join([*map(str.rstrip, table.splitlines()), "", *folded, ""])


def _as_json(found: Sizing) -> str:
    machines = found.machines.astype(object).where(found.machines.notna(), None)
    first, rest = found.rows.iloc[0], found.rows[found.rows.status != "ok"]
    report = {
        **{key: first[key] for key in ("circuit", "method", "network", "qpu_hardware", "minimise")},
        "seed": int(first["seed"]),
        "conditions": conditions(found.rows),
        "target": found.target and found.target._asdict(),
        "undistributed": found.undistributed,
        "machines": machines.to_dict("records"),
        "unfinished": [
            {"qpu_qubits": int(row["qpu_qubits"][0])}
            | {key: row[key] for key in ("qpus", "status", "message")}
            for row in rest.to_dict("records")
        ],
    }
    return json.dumps(report) + "\n"
