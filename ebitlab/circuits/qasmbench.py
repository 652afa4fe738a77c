"""QASMBench (Li, Stein, Krishnamoorthy and Ang), from a local copy or a checked download."""

import difflib
import logging
import os
from collections.abc import Mapping
from pathlib import Path

from qiskit import QuantumCircuit

from partitioner.compiled.cache import cache_root
from partitioner.errors import InputError, flag
from partitioner.reading.files import read_circuit

COMMIT = "357b942396d5c2b7cbc1c229c585a6ef5ccaebac"
REPOSITORY = "https://github.com/pnnl/QASMBench"
BASE_URL = f"https://raw.githubusercontent.com/pnnl/QASMBench/{COMMIT}/"
_TIMEOUT_SECONDS = 20


def load(name: str, final_measurements: bool = False) -> QuantumCircuit:
    keep = flag("circuit.final_measurements", final_measurements)
    circuit = read_circuit(locate(str(name)))
    if not keep:
        circuit.remove_final_measurements()
    return circuit


def locate(name: str) -> Path:
    """The file in `QASMBENCH_DIR` if that is set; otherwise a copy that is downloaded once."""
    folder = os.environ.get("QASMBENCH_DIR")
    if not folder:
        return _download(name)
    root = Path(folder).expanduser()
    files = {path.stem: path for path in sorted(root.glob("*/*/*.qasm"))}
    if not files:
        raise InputError(
            f"QASMBENCH_DIR is {folder}, which holds no QASMBench circuits: "
            "point it at the folder that has large/ and small/ in it."
        )
    if name not in files:
        raise _unknown(name, files, f"in {folder}")
    return files[name]


def checksums() -> dict[str, str]:
    """The SHA-256 of each file that can be downloaded, by its path in the suite."""
    lines = Path(__file__).with_suffix(".sha256").read_text().splitlines()
    return {path: digest for digest, path in map(str.split, lines)}


def _download(name: str) -> Path:
    import pooch  # slow to import, and not needed with a local copy

    registry = checksums()
    files = {Path(path).stem: path for path in registry}
    if name not in files:
        raise _unknown(name, files, "among those that can be downloaded (or set QASMBENCH_DIR)")
    pooch.get_logger().setLevel(logging.WARNING)
    suite = pooch.Pooch(cache_root() / "qasmbench" / COMMIT, BASE_URL, registry)
    try:
        return Path(
            suite.fetch(files[name], downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS))
        )
    except ValueError:
        cause = "its checksum is wrong"
    except OSError as error:  # the errors of the HTTP client are among these
        status = getattr(getattr(error, "response", None), "status_code", None)
        cause = f"the server answered {status}" if status else error.strerror or "no connection"
    raise InputError(
        f"QASMBench's {name} could not be downloaded ({cause}): "
        f"get a copy of {REPOSITORY} and set QASMBENCH_DIR to its folder."
    )


def _unknown(name: str, files: Mapping[str, object], where: str) -> InputError:
    similar = difflib.get_close_matches(name, files, n=3)
    hint = f"; the closest: {', '.join(similar)}" if similar else ""
    return InputError(f"There is no QASMBench circuit {name!r} {where}{hint}.")
