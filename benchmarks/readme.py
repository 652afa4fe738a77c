"""The README's examples, to run them and to compare what they print with what it shows."""

import os
import re
import shlex
import subprocess
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

README = Path(__file__).parents[1] / "README.md"
_COMMAND = re.compile(r"^.*<< EOF\n(?s:.*?)^EOF$|^.+$", re.MULTILINE)


class Example(NamedTuple):
    commands: list[str]  # for a shell
    shown: str  # how their output begins


def examples() -> Iterator[Example]:
    """Each block of output, with the code above it. Those with `make` show none."""
    blocks = r"```(sh|python)\n([^`]*)```\n\n```text\n([^`]*)```"
    for language, code, shown in re.findall(blocks, README.read_text("utf-8")):
        script = [f"python -c {shlex.quote(code)}"]
        yield Example(script if language == "python" else _COMMAND.findall(code), shown)


def run(
    command: str, scripts: Path, folder: Path, settings: Mapping[str, str]
) -> subprocess.CompletedProcess[str]:
    """With the `python` and `ebitlab` of the folder `scripts`."""
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    env |= {"PATH": f"{scripts}{os.pathsep}{env['PATH']}", **settings}
    done = subprocess.run(command, shell=True, cwd=folder, env=env, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} exited with {done.returncode}: {done.stderr}")
    return done


def differences(shown: str, printed: str) -> list[tuple[str, str]]:
    """The lines that differ, but for spaces and run times. What is shown may stop early."""
    expected, found = _lines(shown), _lines(printed)
    found += [""] * len(expected)
    return [pair for pair in zip(expected, found, strict=False) if pair[0] != pair[1]]


def _lines(text: str) -> list[str]:
    lines = (" ".join(line.replace("─", "").split()) for line in text.splitlines())
    return [re.sub(r"\d+\.\d{3}( s)?$", "TIME", line) for line in lines if line]
