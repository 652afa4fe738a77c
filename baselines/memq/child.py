"""Runs memq-dqc's `Compiler`, in that library's environment."""

import json
import random
import re
import tempfile
import time
from pathlib import Path
from typing import Any

_DECLARATION = re.compile(r"(OPENQASM|include|qubit|bit)\b.*")
_MEASUREMENT = re.compile(r"c\[(\d+)\] = measure (\S+);")
_GATE = re.compile(r"(\w+)(?:\((.*)\))? (.+);")
_QUBIT = re.compile(r"([qc])(\d+)\[(\d+)\]")


def answer(request: dict[str, Any]) -> dict[str, Any]:
    from memq_dqc import Compiler

    random.seed(request["seed"])
    with tempfile.TemporaryDirectory() as folder:
        network = Path(folder, "network.json")
        network.write_text(json.dumps(topology(request)))
        seed = {"seed": request["seed"]}
        compiler = Compiler(program(request), str(network), request["algo"], algo_kwargs=seed)
        started = time.perf_counter()
        compiler.compile()
        seconds = time.perf_counter() - started
        built = read(compiler.distributed_qasm)
    return {"ebits": round(compiler.cost), "seconds": seconds, "details": {}} | built


def program(request: dict[str, Any]) -> str:
    """Every qubit is measured, as in its own examples. That shows where it puts each."""
    count = request["qubits"]
    lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', f"qubit[{count}] q;", f"bit[{count}] c;"]
    for qubits, angles in request["gates"]:
        name = "cp" if len(qubits) == 2 else "U"
        if name == "U" and abs(angles[0]) < 1e-12:  # it knows a diagonal gate by its name
            name, angles = "rz", [angles[1] + angles[2]]
        operands = ", ".join(f"q[{qubit}]" for qubit in qubits)
        lines.append(f"{name}({', '.join(map(repr, angles))}) {operands};")
    return "\n".join([*lines, *(f"c[{i}] = measure q[{i}];" for i in range(count)), ""])


def topology(request: dict[str, Any]) -> dict[str, Any]:
    """Its network file, with QPUs that are all to all inside and may differ in size."""
    data = [[f"q_{qpu}_{i}" for i in range(n)] for qpu, n in enumerate(request["capacities"])]
    comm: list[list[str]] = [[] for _ in data]
    partner = {}
    for link in sorted(request["links"]):
        for _ in range(request["channels"]):
            a, b = (f"c_{qpu}_{len(comm[qpu])}" for qpu in link)
            comm[link[0]].append(a)
            comm[link[1]].append(b)
            partner[a], partner[b] = b, a
    processors, qubits = {}, {}
    for qpu, (own, ports) in enumerate(zip(data, comm, strict=True)):
        processors[str(qpu)] = {"id": qpu, "qubits": {"computation": own, "communication": ports}}
        for name in own + ports:
            is_port = name in partner
            qubits[name] = {
                "id": name,
                "type": "communication" if is_port else "computation",
                "processorId": qpu,
                "localConnections": own if is_port else [x for x in own + ports if x != name],
                "remoteConnections": [partner[name]] if is_port else [],
            }
    return {"processors": processors, "qubits": qubits}


def read(qasm: str) -> dict[str, Any]:
    """Its steps and layouts. It was given no swap, so each one here moves qubits."""
    steps, first_place, starts = [], dict[Any, Any](), {}
    for line in qasm.splitlines():
        if measurement := _MEASUREMENT.fullmatch(line):
            (place,) = _places(measurement[2])
            starts[int(measurement[1])] = first_place.get(place, place)
        elif line and not _DECLARATION.fullmatch(line):
            gate = _GATE.fullmatch(line)
            if gate is None:
                raise ValueError(f"its statement `{line}` is not one that we know")
            name, places = gate[1].lower(), _places(gate[3])
            steps.append((name, places, [float(x) for x in gate[2].split(",")] if gate[2] else []))
            if name in ("swap", "rswap"):
                a, b = places[:2]
                first_place[a], first_place[b] = first_place.get(b, b), first_place.get(a, a)
    last_place = {first: last for last, first in first_place.items()}
    layout = [starts[qubit] for qubit in range(len(starts))]
    return {"steps": steps, "starts": layout, "ends": [last_place.get(x, x) for x in layout]}


def _places(operands: str) -> list[tuple[int, str, int]]:
    found = _QUBIT.findall(operands)
    return [(int(qpu), "data" if kind == "q" else "comm", int(i)) for kind, qpu, i in found]
