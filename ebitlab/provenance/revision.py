"""Which commit of ebitlab is running. The build runs this too, so it imports nothing of ours."""

import json
import subprocess
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).resolve().parents[1]
CHECKOUT = _PACKAGE.parent
_CODE = ("partitioner", "baselines", "ebitlab", "conf", "run.py")


def revision() -> dict[str, Any]:
    """`commit`, and whether the code has uncommitted edits (`dirty`)."""
    built = _PACKAGE / "revision.json"
    if built.is_file():
        return json.loads(built.read_text())
    return checkout_revision(CHECKOUT) or {"commit": "unknown", "dirty": None}


def checkout_revision(root: Path) -> dict[str, Any] | None:
    commit, edits = (
        ask_git("rev-parse", "HEAD", root=root),
        ask_git("status", "--porcelain", "--", *_CODE, root=root),
    )
    return None if commit is None or edits is None else {"commit": commit, "dirty": bool(edits)}


def ask_git(*arguments: str, root: Path) -> str | None:
    """What git says of the checkout at `root`. A repository further up is someone else's."""
    if not (root / ".git").exists():
        return None
    command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
    try:
        answer = subprocess.run(command, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    return answer.decode(errors="replace").strip()
