"""Methods that compile: what they are given, and what becomes of their circuits."""

import time
import warnings
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, Protocol

from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Barrier, CircuitInstruction

from partitioner.bounds import bound_on
from partitioner.checking.check import check
from partitioner.checking.verdict import WRONG, Check
from partitioner.circuit.layered import LayeredCircuit, input_numbers
from partitioner.circuit.to_qiskit import to_qiskit
from partitioner.distributed.circuit import DistributedCircuit
from partitioner.distributed.layouts import Layout, widened
from partitioner.distributed.opening import Opener, elementary_name
from partitioner.distributed.registers import qubit_names, registers_in_file
from partitioner.errors import (
    InputWarning,
    PlacementError,
    SkipError,
    VerificationError,
    WrongCircuitError,
    flag,
)
from partitioner.lowering.lower import CircuitLike
from partitioner.networks.hardware import Hardware
from partitioner.networks.network import Network
from partitioner.result import Result
from partitioner.verification.verify import Verification


class Compiler(Protocol):
    """Anything that turns a circuit into a distributed one, by whatever protocol.

    `compile` is all that is timed, unless its answer gives `seconds` of its own. It draws every
    random choice from `seed`. The network is known to be large enough. A compiler that cannot take
    a request raises `SkipError` with the reason.

    The circuit is its own copy of the input, as the user gave it, but without idle qubits or
    barriers if those are to be left out. With the `paper` lowering it is that lowering, in `u` and
    `cp` gates, as it is if what is left out is inside a definition or a block. The answer's layouts
    have an entry for each of its qubits.

    A compiler does not count its own e-bits, and is not taken on trust: its answer is checked
    against the input and the network, and then counted. A wrong one raises `VerificationError`.
    One that is not shown to keep to the network's `gates_per_copy` raises `SkipError`.

    If it also has `warm_up()`, that is called before each timing. If it has `versions()`, that
    gives a dict of the outside software that it runs, which enters a stored row's identity.
    A method that has `place` as well is placed.
    """

    def compile(
        self, circuit: QuantumCircuit, network: Network, seed: int
    ) -> DistributedCircuit: ...


def is_compiler(method: object) -> bool:
    compiles, places = (callable(getattr(method, name, None)) for name in ("compile", "place"))
    return compiles and not places


@dataclass(frozen=True, eq=False, kw_only=True)
class CompiledResult(Result):
    """That of a method that compiles. Its circuit was checked, and is not known to be wrong."""

    check: Check = field(repr=False)
    _distributed: DistributedCircuit = field(repr=False)

    @property
    def distributed(self) -> DistributedCircuit:
        return self._distributed

    @property
    def details(self) -> Mapping[str, Any]:
        return self._distributed.details

    @property
    def initial_layout(self) -> list[str | None]:
        return self._named(self._distributed.initial_layout)

    @property
    def final_layout(self) -> list[str | None] | None:
        layout = self._distributed.final_layout
        return None if layout is None else self._named(layout)

    @property
    def physical_qubits(self) -> tuple[int, ...]:
        return padded(self._distributed.physical_qubits, self.network)

    def to_circuit(self, *, decompose: bool = True, native: bool = False) -> QuantumCircuit:
        return self._written(native).circuit.copy()

    def to_qasm(self, *, native: bool = False) -> str:
        return self._written(native).to_qasm()

    def verify(self, circuit: CircuitLike | None = None, *, seed: int = 0) -> Verification:
        found = self.check
        if circuit is not None:
            found = check(_original(self.input_circuit), self._like_ours(circuit), self.network)
        if not found.passed:
            raise VerificationError(f"The circuit is {found.verdict}. {found.reason}")
        if found.ebits != self.ebits:
            raise VerificationError(f"The circuit has {found.ebits} e-bits, not {self.ebits}.")
        if reason := _beyond(self.network.gates_per_copy, found.most_gates_per_copy):
            raise VerificationError(reason)
        return Verification(simulated=found.checked_by == "simulation", check=found)

    def _written(self, native: bool) -> DistributedCircuit:
        whole = self._distributed
        return whole.to_native(self.network) if flag("native", native) else whole

    def _like_ours(self, circuit: Any) -> DistributedCircuit:
        if isinstance(circuit, str | PathLike):
            return DistributedCircuit.from_file(circuit)
        if isinstance(circuit, DistributedCircuit):
            return circuit
        ours = self._distributed
        return DistributedCircuit(
            circuit,
            qpu_of=ours.qpu_of,
            initial_layout=ours.initial_layout,
            final_layout=ours.final_layout,
        )

    def _named(self, layout: Layout) -> list[str | None]:
        names = qubit_names(registers_in_file(self._distributed.circuit, self._distributed.qpu_of))
        places = [layout[qubit] for qubit in self.kept_qubits]
        return [None if place is None else names[place] for place in places]


def compiled(
    layered: LayeredCircuit,
    network: Network,
    compiler: Compiler,
    seed: int,
    hardware: Hardware | None,
    minimise: str,
) -> Result:
    """Run a compiler that is warm, and check and count its answer."""
    if minimise != "ebits":
        raise SkipError(
            f"Only a placement can be scheduled for {minimise}, and this method compiles."
        )
    answer, seconds = run_compiler(layered, network, compiler, seed)
    distributed, found = _checked(answer, layered, network)
    if found.verdict == WRONG:
        raise WrongCircuitError(found, distributed.details, seconds)
    if reason := _beyond(network.gates_per_copy, found.most_gates_per_copy):
        raise SkipError(reason)
    if not found.passed:
        message = f"The method's circuit could not be shown to be right. {found.reason}"
        warnings.warn(message, InputWarning, stacklevel=4)
    comm_qubits = padded(distributed.comm_qubits, network)
    return CompiledResult(
        ebits=found.ebits,
        lower_bound=bound_on(layered, network),
        peak_comm_qubits=max(comm_qubits),
        comm_qubits=comm_qubits,
        seconds=seconds,
        circuit=layered,
        input_circuit=layered,
        network=network,
        check=found,
        hardware=hardware,
        _distributed=distributed,
    )


def run_compiler(
    layered: LayeredCircuit, network: Network, compiler: Compiler, seed: int
) -> tuple[DistributedCircuit, float]:
    """Its answer, which is not checked, and its seconds."""
    circuit = circuit_to_compile(layered)
    started = time.perf_counter()
    answer = compiler.compile(circuit, network, seed)
    seconds = time.perf_counter() - started
    if not isinstance(answer, DistributedCircuit):
        raise PlacementError(
            f"`compile` returned {type(answer).__name__}, not a DistributedCircuit."
        )
    return answer, seconds if answer.seconds is None else answer.seconds


def _beyond(limit: int | None, most: int | None) -> str | None:
    """Why a circuit is not known to keep to `gates_per_copy`, if it is not."""
    if limit is None or (most is not None and most <= limit):
        return None
    if most is None:
        return (
            f"gates_per_copy is {limit}, and the check cannot tell how many gates its copies serve."
        )
    return f"gates_per_copy is {limit}, and one of its copies serves {most} gates."


def circuit_to_compile(layered: LayeredCircuit) -> QuantumCircuit:
    """A new circuit on the qubits of `layered`: its source if that can be, or else itself."""
    if layered._native is not None:
        source = layered.source.copy()
        if not layered._native and layered.kept_qubits is None:
            return source
        kept = input_numbers(layered)[0]
        if (trimmed := _trimmed(source, kept, ignore_barriers=layered._native)) is not None:
            return trimmed
    return _trimmed(to_qiskit(layered), range(layered.qubits), ignore_barriers=False)


def _trimmed(source: QuantumCircuit, kept: Sequence[int], ignore_barriers: bool) -> Any:
    """On one register of the kept qubits. None if what is to go is within a gate or a block."""
    taken = [len(r.name) for r in source.cregs if r.name.rstrip("_") == "q"]
    name = "q" + "_" * max(taken, default=0)
    register = QuantumRegister(len(kept), name)
    out = QuantumCircuit(register, source.clbits, *source.cregs, name=source.name)
    out.global_phase = source.global_phase
    for variable in source.iter_declared_vars():
        out.add_uninitialized_var(variable)
    for stretch in source.iter_declared_stretches():
        out.add_stretch(stretch)
    new = {source.qubits[q]: to for q, to in zip(kept, register, strict=True)}
    opener = Opener(source)
    for instruction in source.data:
        on = [new[qubit] for qubit in instruction.qubits if qubit in new]
        kind, is_whole = elementary_name(instruction), len(on) == len(instruction.qubits)
        if kind == "barrier" and (ignore_barriers or not is_whole):
            if on and not ignore_barriers:
                out._append(CircuitInstruction(Barrier(len(on)), on))
        elif is_whole:
            inner = opener.opened(instruction) if ignore_barriers and kind is None else ()
            if any(each.name == "barrier" for each in inner):
                return None
            out._append(instruction.replace(qubits=on))
        elif on or instruction.clbits:
            return None
    return out


def _checked(
    answer: DistributedCircuit, layered: LayeredCircuit, network: Network
) -> tuple[DistributedCircuit, Check]:
    """The answer with layouts of the whole input, the final one too if it can be found."""
    if (count := len(answer.initial_layout)) != layered.qubits:
        reason = f"Its layout has {count} entries, but the input has {layered.qubits} qubits."
        return answer, Check(verdict=WRONG, reason=reason, ebits=answer.ebits, checked_by="rules")
    distributed, numbers = copy(answer), input_numbers(layered)
    distributed.initial_layout = widened(answer.initial_layout, *numbers)
    if answer.final_layout is not None:
        distributed.final_layout = widened(answer.final_layout, *numbers)
    found = check(_original(layered), distributed, network)
    dropped = distributed.initial_layout.count(None)
    if found.final_layout and found.final_layout.count(None) == dropped:
        distributed.final_layout = found.final_layout
    return distributed, found


def _original(layered: LayeredCircuit) -> QuantumCircuit:
    if layered.source is not None:
        return layered.source
    narrow, (kept, qubits) = circuit_to_compile(layered), input_numbers(layered)
    register = QuantumRegister(qubits, narrow.qregs[0].name)
    whole = QuantumCircuit(register, narrow.clbits, *narrow.cregs)
    return whole.compose(narrow, kept)


def padded(counts: tuple[int, ...], network: Network) -> tuple[int, ...]:
    return (*counts, *[0] * network.qpus)[: network.qpus]
