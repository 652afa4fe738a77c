"""A check that the QPUs' programs, run together, do what the whole distributed circuit does.

It sees only their texts. Two runs are alike if each statement comes at the same turn on its
qubits, and takes each bit from the same measurement. A program waits only for a pair or a message
that it names, so one interleaving stands for all: in its result, and in whether it deadlocks.
"""

import re
from collections import Counter, deque
from collections.abc import Iterator
from typing import NamedTuple

from partitioner.errors import VerificationError

_DECLARATION = re.compile(r"(OPENQASM|include|gate|def|extern|input|qubit|bit)\b")
_ZEROS = re.compile(r'(bit \w+) = 0;|(bit\[(\d+)\] \w+) = "(0+)";')
# What a program declares beyond the whole circuit, sorted. Earlier releases made a half by a gate.
_SUPPLIED = re.compile(
    r"(?:def (?P<subroutine>epr_half_*)\(uint peer, uint number, uint index, qubit half\) \{ "
    r"barrier half; if \((?P<entangle>entangle_*)\(peer, number, index\)\) \{ x half; \} "
    r"barrier half; \} extern (?P=entangle)\(uint, uint, uint\) -> bool; )?"
    r"extern (?P<receive>receive_*)\(uint, uint\) -> bit; "
    r"extern (?P<send>send_*)\(uint, uint, bit\);"
    r"(?(subroutine)| gate (?P<gate>epr_half_*)\(peer, number\) half \{ \})"
)
_REGISTER = re.compile(r"(qubit|bit)(?:\[(\d+)\])? (\w+);")
_NAME = re.compile(r"\w+(?:\[\d+\])?")
_MEASURED = re.compile(r"(\S+) = measure ")
_RESULT = re.compile(r"^// The final value of (\S+) is here\.$", re.MULTILINE)

_Turn = tuple[str, int]  # a qubit, and how many statements it has been in
_Source = tuple[_Turn, ...]  # of a bit's value: the turns of its measurement, or none for 0


class _Event(NamedTuple):
    statement: str
    turns: tuple[_Turn, ...]
    sources: tuple[_Source, ...]


class _Run:
    """A text that is being run, with the qubits and bits that it declares."""

    def __init__(self, text: str) -> None:
        statements = list(map(_without_zeros, _statements(text)))
        self.declared = {x for x in statements if _DECLARATION.match(x)}
        self.left = deque(x for x in statements if x not in self.declared)
        self.turns: dict[str, int] = {}
        self.sources: dict[str, _Source] = {}
        self.bits_of: dict[str, list[str]] = {}
        for found in filter(None, map(_REGISTER.fullmatch, self.declared)):
            kind, size, name = found.groups()
            wires = [f"{name}[{i}]" for i in range(int(size))] if size else [name]
            if kind == "qubit":
                self.turns |= dict.fromkeys(wires, 0)
            else:
                self.sources |= dict.fromkeys(wires, ())
                self.bits_of |= {name: wires} | {wire: [wire] for wire in wires}

    def step(self) -> _Event:
        """A measurement reads its own bit only if a condition may leave that as it was."""
        statement = self.left.popleft()
        names = _NAME.findall(statement)
        turns = tuple((name, self.turns[name]) for name in names if name in self.turns)
        self.turns.update((qubit, turn + 1) for qubit, turn in turns)
        read = [bit for name in names if names[0] == "if" for bit in self.bits_of.get(name, ())]
        event = _Event(statement, turns, tuple(self.sources[bit] for bit in read))
        self.sources.update(dict.fromkeys(_MEASURED.findall(statement), turns))
        return event


class _Program(_Run):
    """A QPU's text, with the patterns of its calls to the control system."""

    def __init__(self, text: str, qpu: int, circuit: _Run) -> None:
        super().__init__(text)
        own = {
            x for x in circuit.declared if not re.match(rf"gate epr |qubit\S* (?!qpu{qpu}[_;])", x)
        }
        names = _SUPPLIED.fullmatch(" ".join(sorted(self.declared - own)))
        if not names or not own <= self.declared:
            raise VerificationError(f"The program of QPU {qpu} has the wrong declarations.")
        self.half = re.compile(
            rf"{names['gate']}\((\d+), (\d+)\) \S+;"
            if names["gate"]
            else rf"{names['subroutine']}\((\d+), (\d+), (\d+), qpu{qpu}(?:_comm)?\[\3\]\);"
        )
        self.send = re.compile(rf"{names['send']}\((\d+), (\d+), (\S+)\);")
        self.receive = re.compile(rf"(\S+) = {names['receive']}\((\d+), (\d+)\);")


def check_programs(whole: str, programs: list[str], clbits: int) -> None:
    """`whole` is the distributed circuit's text, and `clbits` the number of the input's bits."""
    circuit = _Run(whole)
    runs = [_Program(text, qpu, circuit) for qpu, text in enumerate(programs)]
    wanted = Counter(_whole_events(circuit))
    for event in _joint_events(runs):
        wanted[event] -= 1
        if wanted[event] < 0:
            raise VerificationError(
                f"The programs run `{event.statement}` out of turn, or with the wrong bits."
            )
    if missed := next(iter(+wanted), None):
        raise VerificationError(f"No program runs `{missed.statement}`.")
    claims = [(bit, qpu) for qpu, text in enumerate(programs) for bit in _RESULT.findall(text)]
    right = {bit for bit, qpu in claims if runs[qpu].sources.get(bit) == circuit.sources.get(bit)}
    if not len(right & circuit.sources.keys()) == len(claims) == clbits:
        raise VerificationError("The programs do not end with the input's bits where they say.")


def _statements(text: str) -> Iterator[str]:
    """Each on one line, with any block that it has."""
    lines, depth = [], 0
    for line in text.splitlines():
        if line and not line.startswith("//"):
            lines.append(line.strip())
            depth += line.count("{") - line.count("}")
            if not depth:
                yield " ".join(lines)
                lines.clear()
    if lines:
        raise VerificationError(f"The block of `{lines[0]}` never ends.")


def _without_zeros(statement: str) -> str:
    """Bits start at 0 here, whether or not their declaration says so."""
    found = _ZEROS.fullmatch(statement)
    if found and (found[1] or int(found[3]) == len(found[4])):
        return f"{found[1] or found[2]};"
    return statement


def _whole_events(circuit: _Run) -> Iterator[_Event]:
    while circuit.left:
        event = circuit.step()
        yield _pair(*event.turns) if event.statement.startswith("epr ") else event


def _pair(*halves: _Turn) -> _Event:
    return _Event("epr", tuple(sorted(halves)), ())


def _joint_events(runs: list[_Program]) -> Iterator[_Event]:
    post: dict[tuple[int, int, int], _Source] = {}
    while left := sum(len(run.left) for run in runs):
        for qpu in range(len(runs)):
            yield from _until_it_waits(qpu, runs, post)
        if left == sum(len(run.left) for run in runs):
            qpu, run = next((qpu, run) for qpu, run in enumerate(runs) if run.left)
            raise VerificationError(f"QPU {qpu} waits for ever at `{run.left[0]}`.")
    if post:
        raise VerificationError(f"Message {next(iter(post))[2]} is never received.")


def _until_it_waits(
    qpu: int, runs: list[_Program], post: dict[tuple[int, int, int], _Source]
) -> Iterator[_Event]:
    run = runs[qpu]
    while run.left:
        if half := run.half.fullmatch(run.left[0]):
            peer = int(half[1])
            theirs = runs[peer].left if peer < len(runs) and peer != qpu else None
            other = runs[peer].half.fullmatch(theirs[0]) if theirs else None
            if not other or (int(other[1]), other[2]) != (qpu, half[2]):
                return
            yield _pair(*run.step().turns, *runs[peer].step().turns)
        elif (sent := run.send.fullmatch(run.left[0])) and sent[3] in run.sources:
            letter = qpu, int(sent[1]), int(sent[2])
            if letter in post:
                raise VerificationError(f"Message {sent[2]} is sent twice.")
            post[letter] = run.sources[sent[3]]
            run.left.popleft()
        elif (awaited := run.receive.fullmatch(run.left[0])) and awaited[1] in run.sources:
            letter = int(awaited[2]), qpu, int(awaited[3])
            if letter not in post:
                return
            run.sources[awaited[1]] = post.pop(letter)
            run.left.popleft()
        else:
            yield run.step()
