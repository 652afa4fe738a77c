"""Reading the trace that TeleSABRE prints, and following it to a list of moves."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from baselines.routed.gates import Gate
from baselines.routed.moves import Kind, Move, exchange

_COLOUR = re.compile(rb"\x1b\[[0-9;]*m")
_LINE = re.compile(
    rb"^ *(?:(?P<layout>\d+\([ \d]+\).*)|(?P<iteration>Iteration) \d+"
    rb"|Executing gate (?P<gate>\d+)|Applied operation: (?P<operation>\w+\([\d, ]*\))"
    rb"|(?P<undoing>Safety valve activated) at|(?P<success>TeleSABRE completed all) gates"
    rb"|TeleSABRE completed in (?P<seconds>\d+\.\d+)s|Solution has (?P<counts>.*))",
    re.MULTILINE,
)
_HELD = re.compile(r"(\d+)\( *(\d+)\)")  # a physical qubit, and the input qubit that it holds
_OPERATIONS = {
    ("Swap", 2): Kind.SWAP,
    ("Teleport", 3): Kind.TELEPORT,
    ("Telegate", 4): Kind.TELEGATE,
}


@dataclass
class Attempt:
    """One run from a new layout.

    Attributes:
        starts: The physical qubit of each input qubit.
        steps: Each with its physical qubits, and its gate's position or −1. A local gate has only
            the position.
        counts: Its own, of teleportations, telegates and SWAPs.
    """

    starts: dict[int, int] = field(default_factory=dict)
    steps: list[tuple[Kind, tuple[int, ...], int]] = field(default_factory=list)
    counts: tuple[int, ...] = ()
    succeeded: bool = False
    seconds: float = 0


def attempts_in(text: Iterable[bytes]) -> Iterator[Attempt]:
    """Raises `ValueError` for a step that cannot be read.

    When its safety valve opens, TeleSABRE goes back to where it last ran a gate. What it has
    printed since is then no part of its answer.
    """
    attempt, has_begun = Attempt(), False
    for match in (m for lines in text for m in _LINE.finditer(_COLOUR.sub(b"", lines))):
        what, steps = match.lastgroup or "", attempt.steps
        if what == "layout" and has_begun:
            continue
        said = match[what].decode(errors="replace")
        if what == "layout":
            attempt.starts |= {int(state): int(qubit) for qubit, state in _HELD.findall(said)}
        elif what == "iteration":
            has_begun = True
        elif what == "gate":
            steps.append((Kind.GATE, (), int(said)))
        elif what == "operation":
            _add_operation(attempt, said)
        elif what == "undoing":
            while steps and steps[-1][0] in (Kind.SWAP, Kind.TELEPORT):
                steps.pop()
        elif what == "success":
            attempt.succeeded = True
        elif what == "seconds":
            attempt.seconds = float(said)
        else:
            attempt.counts = _numbers(said)
            yield attempt
            attempt, has_begun = Attempt(), False


def moves_of(
    attempt: Attempt, gates: Sequence[Gate], inputs: int, physical: int
) -> tuple[list[int], list[Move]]:
    """Where each input qubit starts, and the moves.

    Raises `ValueError` where the trace contradicts itself, which may mean that we misread it.
    Whether the device allows a move, and whether the gates are all there, is left to the check.
    """
    starts = [attempt.starts.get(state, physical) for state in range(inputs)]
    holders = {qubit: state for state, qubit in enumerate(starts)}
    if len(holders) != inputs or max(holders) >= physical:
        raise ValueError("its first layout does not give each qubit a place of its own")
    kinds = Counter(kind for kind, _, _ in attempt.steps)
    if (kinds[Kind.TELEPORT], kinds[Kind.TELEGATE], kinds[Kind.SWAP]) != attempt.counts:
        raise ValueError("its steps do not add up to its own counts")
    at, moves = list(starts), []
    for kind, qubits, position in attempt.steps:
        if position >= len(gates) or max(qubits, default=0) >= physical:
            raise ValueError("it names a gate or a qubit that there is not")
        if len(set(qubits)) < len(qubits):
            raise ValueError(f"a step has one qubit twice, in {qubits}")
        if position < 0:
            exchange(holders, qubits[0], qubits[-1])
            for qubit in holders.keys() & qubits:
                at[holders[qubit]] = qubit
            moves.append(Move(kind, qubits))
            continue
        operands = tuple(at[state] for state in gates[position].qubits)
        if kind is Kind.TELEGATE and operands not in (qubits[::3], qubits[::-3]):
            raise ValueError(f"the telegate on {qubits} is not where its gate's qubits are")
        ordered = qubits if qubits[::3] == operands else qubits[::-1]
        moves.append(Move(kind, ordered or operands, gates[position]))
    return starts, moves


def _add_operation(attempt: Attempt, said: str) -> None:
    """A telegate is printed after its gate."""
    qubits, steps, position = _numbers(said), attempt.steps, -1
    if (kind := _OPERATIONS.get((said.partition("(")[0], len(qubits)))) is None:
        raise ValueError(f"{said} is not a step that we know")
    if kind is Kind.TELEGATE:
        if not steps or steps[-1][0] is not Kind.GATE:
            raise ValueError(f"{said} has no gate")
        position = steps.pop()[2]
    steps.append((kind, qubits, position))


def _numbers(text: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", text)))
