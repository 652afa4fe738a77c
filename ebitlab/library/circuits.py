"""Circuits as a Python caller gives them: files, folders, globs and objects, each with a name."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ebitlab.circuits.files import circuit_files, names_several
from partitioner import InputError, LayeredCircuit
from partitioner.reading.files import is_path
from partitioner.reading.inputs import is_circuit, not_a_circuit


class Named(NamedTuple):
    """`circuit` is a file's path, or else an object."""

    name: str
    circuit: Any


def named_circuits(circuits: Any) -> list[Named]:
    if isinstance(circuits, Mapping):
        return [Named(str(name), _one(name, circuit)) for name, circuit in circuits.items()]
    is_file = is_path(circuits) and not names_several(circuits)
    if is_file and not os.path.lexists(os.path.expanduser(circuits)):  # noqa: PTH111
        raise InputError(f"There is no file or folder {circuits}.")
    is_one = isinstance(circuits, str | bytes) or _is_circuit(circuits)
    is_one = is_one or not isinstance(circuits, Iterable)
    found = list(_each([circuits] if is_one else circuits))
    counts, seen = Counter(one.name for one in found), Counter[str]()
    for i, (name, circuit) in enumerate(found):
        if counts[name] > 1 and not is_path(circuit):  # tables tell files apart by their paths
            seen[name] += 1
            found[i] = Named(f"{name}#{seen[name]}", circuit)
    return found


def _each(circuits: Iterable[Any]) -> Iterator[Named]:
    files = set()
    for circuit in circuits:
        if not is_path(circuit):
            name = str(getattr(_checked(circuit), "name", None) or "circuit")
            # Qiskit numbers nameless circuits as it makes them, so differently in each run.
            yield Named(re.sub(r"^circuit(-\d+)+$", "circuit", name), circuit)
            continue
        for path in circuit_files(circuit):
            if path not in files:
                files.add(path)
                yield Named(Path(path).stem, path)


def _one(name: object, circuit: Any) -> Any:
    if not is_path(circuit):
        return _checked(circuit)
    if names_several(circuit):
        raise InputError(f"The name {name!r} needs one circuit, not the folder or glob {circuit}.")
    return os.fspath(circuit)


def _checked(circuit: Any) -> Any:
    if not _is_circuit(circuit):
        raise not_a_circuit(circuit)
    return circuit


def _is_circuit(value: object) -> bool:
    return isinstance(value, LayeredCircuit) or is_circuit(value)
