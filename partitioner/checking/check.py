"""Checking a distributed circuit: the rules, and then the comparison with the input.

1. `flat/` turns each circuit into a `Program` of a few kinds of operation, and `rules.py` and
   `chips.py` hold it to the rules.
2. `parameters.py`, `bits.py` and `problem.py` say what must be the same about the two.
3. `pauli/` and `parities.py` cancel the input's inverse against the distributed circuit.
4. `comparing.py` judges what is left: by `pauli/remainder.py`, by `cases.py` if conditions on up to
   8 measurements are spelt differently, or by `simulation.py`.

It has its own table of gates and its own evaluation of conditions. What it takes from the
lowering's code is a hint, which it confirms before use. The exception is Qiskit's synthesis of a
gate that has no definition and over 7 qubits. A Pauli is three Python integers, as a sign can
depend on any number of outcomes.
"""

from collections.abc import Iterator, Mapping
from functools import cache, partial
from os import PathLike

from qiskit import QuantumCircuit

from partitioner.checking.bits import bit_name, matchings
from partitioner.checking.comparing import Equal, Mode, compare
from partitioner.checking.copies import most_gates_per_copy
from partitioner.checking.flat.flattening import flatten
from partitioner.checking.flat.program import Program
from partitioner.checking.parameters import Points
from partitioner.checking.problem import Problem, pose
from partitioner.checking.rules import check_layout, check_network
from partitioner.checking.verdict import (
    PROVED,
    TESTED,
    UNDECIDED,
    WRONG,
    Check,
    UndecidedError,
    WrongError,
)
from partitioner.circuit.layered import LayeredCircuit
from partitioner.collecting import without_collecting
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.errors import InputError
from partitioner.lowering.expansion import check_expansion, check_width, refusing_bad_definitions
from partitioner.lowering.lower import CircuitLike
from partitioner.networks.network import Network
from partitioner.reading.inputs import as_qiskit


def check(
    original: CircuitLike | LayeredCircuit,
    distributed: DistributedCircuit | str | PathLike[str],
    network: Network | None = None,
) -> Check:
    """Judge whether a distributed circuit keeps the rules, and does what its input does.

    Args:
        original: The input: anything that `lower` takes, or what it gives.
        distributed: Anyone's circuit, or what `DistributedCircuit.from_file` takes.
        network: If it is given, the links and the sizes of the QPUs are checked too, or on chips
            the couplers and the ports.

    Raises:
        InputError: A circuit cannot be read, or is too large.

    >>> from qiskit import QuantumCircuit
    >>> circuit = QuantumCircuit(2)
    >>> _ = circuit.cx(0, 1)
    >>> check(circuit, DistributedCircuit(circuit, qpu_of=[0, 0], initial_layout=[0, 1])).verdict
    'proved'
    >>> check(circuit, DistributedCircuit(circuit, qpu_of=[0, 1], initial_layout=[0, 1])).reason
    'At instruction 0, `cx` acts across QPUs 0 and 1, and only `epr` may.'
    """
    if not isinstance(network, Network | None):
        raise InputError(f"The network must be a `Network` or None, not {network!r}.")
    if isinstance(distributed, str | PathLike):
        distributed = DistributedCircuit.from_file(distributed)
    if not isinstance(distributed, DistributedCircuit):
        kind = type(distributed).__name__
        raise InputError(f"Expected a `DistributedCircuit` or a file's path, not {kind}.")
    given = original.source if isinstance(original, LayeredCircuit) else original
    return judge(as_qiskit(given), distributed, network)


@without_collecting()
@refusing_bad_definitions()
def judge(
    original: QuantumCircuit,
    distributed: DistributedCircuit,
    network: Network | None,
    mode: Mode = Mode.USUAL,
) -> Check:
    for circuit in (original, distributed.circuit):
        check_width(circuit)
        check_expansion(circuit)
    return _Judge(distributed, network, mode).of(original)


class _Judge:
    def __init__(
        self, distributed: DistributedCircuit, network: Network | None, mode: Mode
    ) -> None:
        self._distributed, self._network, self._mode = distributed, network, mode
        self._ebits: int | None = None
        self._ends_measured = False
        self._bound: QuantumCircuit | None = None  # its angles have values, and it keeps the rules

    def of(self, original: QuantumCircuit) -> Check:
        distributed = self._distributed
        try:
            found, are_enough = self._at_each_point(original)
            if len({tuple(equal.final_layout) for equal in found}) > 1:
                raise UndecidedError("the final layout depends on the parameters")
            final = distributed.final_layout or self._worked_out(found[0])
            if self._network:
                check_layout(distributed, "ends", final, self._network)
        except WrongError as error:
            return self._verdict(WRONG, self._located(error), error.checked_by)
        except UndecidedError as error:
            return self._verdict(UNDECIDED, self._located(error), None)
        verdict, checked_by, how, _ = max(found, key=lambda equal: equal.verdict != PROVED)
        reason = f"It equals the input {how}"
        if not are_enough:
            verdict, reason = TESTED, f"{reason}, at {len(found)} values of its parameters"
        if self._ends_measured:
            reason += ". The input ends in measurements, so there equal outcomes are enough"
        return self._verdict(verdict, reason, checked_by, final)

    def _at_each_point(self, original: QuantumCircuit) -> tuple[list[Equal], bool]:
        """And whether that covers all the values of the parameters."""
        points, found, is_blurred = Points(original, self._distributed.circuit), [], False
        for circuits in points:
            try:
                found.append(self._at_one_point(*circuits))
            except (WrongError, UndecidedError) as error:
                if error.is_about_rules or not points.is_blurred(circuits[0]):
                    raise
                is_blurred = True
        if not found or (is_blurred and self._mode is not Mode.SAMPLING):
            raise UndecidedError("it differs only where unbound angles are too large to compare")
        return found, points.are_enough and not is_blurred

    def _worked_out(self, equal: Equal) -> tuple[int | None, ...]:
        qubits, count = self._distributed.circuit.num_qubits, len(self._distributed.initial_layout)
        places = equal.final_layout[:count]
        return tuple(q if q is not None and q < qubits else None for q in places)

    def _verdict(
        self, verdict: str, reason: str, by: str | None, final: tuple[int | None, ...] | None = None
    ) -> Check:
        return Check(
            verdict=verdict,
            reason=f"{reason}.",
            ebits=self._distributed.ebits if self._ebits is None else self._ebits,
            final_layout=final or self._distributed.final_layout,
            checked_by=by,
            most_gates_per_copy=None if verdict == WRONG else self._most_gates_per_copy(),
        )

    def _most_gates_per_copy(self) -> int | None:
        if self._bound is None:
            return None
        qpu_of, inputs = self._distributed.qpu_of, self._distributed.initial_layout
        return most_gates_per_copy(self._bound, qpu_of, inputs) if self._ebits else 0

    def _located(self, error: WrongError | UndecidedError) -> str:
        text = str(error)
        if error.position >= 0:
            return f"At {self._distributed.where(error.position)}, {text}"
        return text[0].upper() + text[1:]

    def _at_one_point(self, original: QuantumCircuit, circuit: QuantumCircuit) -> Equal:
        """Gates with many controls are compared whole if it has any, and otherwise opened."""
        distributed = self._distributed
        is_wide = any(len(i.qubits) > 3 and i.name != "barrier" for i in circuit.data)

        @cache
        def programs(keep_wide: bool) -> tuple[Program, Program]:
            theirs = flatten(circuit, distributed.qpu_of, keep_wide)
            self._ebits = len(theirs.pairs)
            if isinstance(theirs.fault, WrongError):
                raise theirs.fault
            if self._network:
                check_network(distributed, circuit, theirs, self._network)
            ours = flatten(original, None, keep_wide)
            if theirs.fault or ours.fault:
                raise theirs.fault or UndecidedError(f"in the input, {ours.fault}")
            return ours.program, theirs.program

        def problems(cells: Mapping[int, int]) -> Iterator[Problem]:
            layouts = distributed.initial_layout, distributed.final_layout
            names = partial(bit_name, original), distributed.name_of
            yield pose(*programs(is_wide), layouts, cells, *names)
            if self._mode is not Mode.BRIEF and programs(not is_wide) != programs(is_wide):
                yield pose(*programs(not is_wide), layouts, cells, *names)

        program = programs(is_wide)[0]
        self._bound = circuit
        if (count := len(distributed.initial_layout)) > original.num_qubits:
            evidence = f"its layout has {count} qubits, and the input has {original.num_qubits}"
            raise WrongError(evidence, "rules")
        self._ends_measured = bool(program.ends_measured)
        ways, are_all = matchings(original, circuit, program.written_cells())
        failures: list[WrongError | UndecidedError] = []
        for cells in ways:
            try:
                return compare(problems(cells), self._mode)
            except (WrongError, UndecidedError) as error:
                failures.append(error)
        for failure in failures:
            if isinstance(failure, UndecidedError) or failure.is_about_rules:
                raise failure
        if not are_all:
            raise UndecidedError("it is not clear which of its classical bits are the input's")
        raise failures[0]
