"""The distributed circuit as a program for each QPU, and its timeline as JSON.

Each program is the part of one common order that falls to its QPU, and a bit is sent as soon as it
is measured. So the first instruction of that order that has not run never waits: no deadlock.
"""

import json
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from partitioner.circuit.layered import LayeredCircuit
from partitioner.extraction.layout import Allocation
from partitioner.timing.operations import PAIR
from partitioner.timing.timeline import Instruction, Timeline

# An `extern` takes no qubit, and a gate takes no integer. The barriers and the `if` tie the call to
# its qubit: a compiler can neither drop it nor take the qubit to be still in |0⟩.
_DECLARATIONS = """\
// (peer, number, index): makes a Bell pair on the communication qubit `index`, once QPU `peer`
// reaches the same `number`. Returns whether that qubit then needs an X.
extern {entangle}(uint, uint, uint) -> bool;
def {epr_half}(uint peer, uint number, uint index, qubit half) {{
  barrier half;
  if ({entangle}(peer, number, index)) {{
    x half;
  }}
  barrier half;
}}
// (peer, number, value): returns at once.
extern {send}(uint, uint, bit);
// (peer, number): waits for that message.
extern {receive}(uint, uint) -> bit;"""


def program_names(qpus: int) -> list[str]:
    return [*(f"qpu{qpu}.qasm" for qpu in range(qpus)), "timeline.json"]


def programs_of(text: str, layout: Allocation, timeline: Timeline, unit: str) -> dict[str, str]:
    """The files by name. `text` and `timeline` have the same instructions, in the same order."""
    statements = re.split(r"\n(?=[^\s}])", text.rstrip("\n"))
    phase = [statements.pop()] if statements[-1].startswith("gphase(") else []
    first, instructions = len(statements) - len(timeline.order), timeline.instructions
    header, circuit, qpus = statements[:first], layout.circuit, layout.schedule.qpus
    writer = _Writer(_wire_names(header, circuit), _own_names(header), [[] for _ in range(qpus)])
    for place in timeline.order.tolist():
        writer.add(statements[first + place], instructions[place])
    users = writer.names[len(timeline.table.qpu) :][: circuit.clbits]
    results = {bit: writer.writes[bit][0] if bit in writer.writes else 0 for bit in users}
    texts = []
    for qpu, program in enumerate(writer.programs):
        lines = [header[0], f"// The program of QPU {qpu}, of {qpus}."]
        lines += [f"// The final value of {bit} is here." for bit in users if results[bit] == qpu]
        lines += [_initialised(line) for line in header[1:] if _belongs(line, qpu)]
        lines += [_DECLARATIONS.format(**writer.words), *(x for part in program for x in part)]
        texts.append("\n".join(lines + phase * (qpu == 0)) + "\n")
    summary = {
        "unit": unit,
        "duration": timeline.duration,
        "initial_layout": list(map(str, layout.initial)),
        "final_layout": list(map(str, layout.final)),
        "results": results,
    }
    return dict(zip(program_names(qpus), [*texts, _as_json(summary, writer.events)], strict=True))


@dataclass
class _Writer:
    """`programs` has a list of lines for each instruction, so that a `send` can join it later."""

    names: list[str]
    words: dict[str, str]
    programs: list[list[list[str]]]
    events: dict[str, list[dict[str, Any]]] = field(
        default_factory=lambda: {"operations": [], "pairs": [], "messages": []}
    )
    writes: dict[str, tuple[int, list[str], float]] = field(default_factory=dict)
    knowers: dict[str, set[int]] = field(default_factory=lambda: defaultdict(set))

    def add(self, statement: str, instruction: Instruction) -> None:
        kind, qpus, qubits, read, written, start, end = instruction
        on, when = [self.names[qubit] for qubit in qubits], {"start": start, "end": end}
        if kind == PAIR:
            number = len(self.events["pairs"])
            self.events["pairs"].append({"number": number, "qpus": qpus, "qubits": on, **when})
            for qpu, peer, half in zip(qpus, qpus[::-1], on, strict=True):
                arguments = f"{peer}, {number}, {half.partition('[')[2][:-1]}, {half}"
                self.programs[qpu].append([f"{self.words['epr_half']}({arguments});"])
            return
        qpu = qpus[0]
        lines = [line for bit in read for line in self._fetch(self.names[bit], qpu)]
        self.programs[qpu].append([*lines, statement])
        one_line = " ".join(statement.split())
        self.events["operations"].append({"qpu": qpu, "statement": one_line, "qubits": on, **when})
        if written >= 0:
            self.writes[self.names[written]] = qpu, self.programs[qpu][-1], end
            self.knowers[self.names[written]] = {qpu}

    def _fetch(self, bit: str, qpu: int) -> list[str]:
        if bit not in self.writes or qpu in self.knowers[bit]:
            return []
        (sender, lines, time), number = self.writes[bit], len(self.events["messages"])
        message = {"number": number, "from": sender, "to": qpu, "bit": bit, "sent": time}
        self.events["messages"].append(message)
        self.knowers[bit].add(qpu)
        lines.append(f"{self.words['send']}({qpu}, {number}, {bit});")
        return [f"{bit} = {self.words['receive']}({sender}, {number});"]


def _wire_names(header: list[str], circuit: LayeredCircuit) -> list[str]:
    """Those of the qubits, the input's bits and `link_bits`, as the header declares them."""
    text = "\n".join(header)

    def registers(kind: str) -> list[list[str]]:
        found = re.findall(rf"^{kind}\[(\d+)\] (\w+);$", text, re.MULTILINE)
        return [[f"{name}[{i}]" for i in range(int(size))] for size, name in found]

    bits, loose = registers("bit"), iter(re.findall(r"^bit (\w+);$", text, re.MULTILINE))
    named: dict[int, str] = {}
    for (_, indices), names in zip(circuit.registers, bits, strict=False):
        named.update(zip(indices, names, strict=True))
    users = [named.get(index) or next(loose) for index in range(circuit.clbits)]
    return [
        x for part in (*registers("qubit"), users, *bits[len(circuit.registers) :]) for x in part
    ]


def _own_names(header: list[str]) -> dict[str, str]:
    """Ours give way to the input's registers and parameters."""
    taken, words = set(re.findall(r"(\w+);$", "\n".join(header), re.MULTILINE)), {}
    for word in ("epr_half", "entangle", "send", "receive"):
        words[word] = word
        while words[word] in taken:
            words[word] += "_"
    return words


def _belongs(line: str, qpu: int) -> bool:
    if line.startswith(("qubit[", "//")):
        return bool(re.search(rf" qpu{qpu}[_;[]", line))
    return not line.startswith("gate epr ")


def _initialised(line: str) -> str:
    """OpenQASM leaves a bit undefined, and an `if` may test one that has not been measured."""
    if not (bits := re.fullmatch(r"bit(?:\[([1-9]\d*)\])? \w+;", line)):
        return line
    return f'{line[:-1]} = "{"0" * int(bits[1])}";' if bits[1] else f"{line[:-1]} = 0;"


def _as_json(summary: dict[str, Any], events: dict[str, list[dict[str, Any]]]) -> str:
    """An event on each line."""
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in summary.items()]
    for key, listed in events.items():
        lines.append(f'"{key}": [\n' + ",\n".join(map(json.dumps, listed)) + "\n]")
    return "{\n" + ",\n".join(lines) + "\n}\n"
