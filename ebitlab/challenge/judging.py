"""From the bytes of an answer to the columns of its row. This runs in the worker.

Every answer comes this way, ours too, and nothing that it says of itself is used.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

from qiskit import QuantumCircuit

from ebitlab.challenge import posing
from ebitlab.challenge.problems import ANSWER, Problem
from ebitlab.output.plain import as_json
from ebitlab.store.network import routing_columns
from ebitlab.store.schema import Row
from ebitlab.store.timing import timing_columns
from ebitlab.store.verdict import verdict_columns
from partitioner import DistributedCircuit, Network, check, lower
from partitioner.checking.occupancy.occupancy import occupancy
from partitioner.checking.occupancy.walk import Excess
from partitioner.checking.verdict import UNDECIDED, WRONG, Check
from partitioner.compilers import padded
from partitioner.distributed.circuit import from_bytes


def judged(problem: Problem, answer: bytes) -> Row:
    """Its `details` are a dict. Raises `InputError` if the answer cannot be read."""
    original, network = posing.circuit(problem.name), posing.network(problem)
    distributed = from_bytes(Path(ANSWER), answer, alone=True)
    found, gates = check(original, distributed, network), 0
    layout = distributed.initial_layout
    if found.passed and (len(layout) < problem.qubits or None in layout):
        reason = "Its layout leaves out an idle input qubit, and each must have a place."
        found = replace(found, verdict=WRONG, reason=reason, checked_by="rules")
    if found.passed:
        # It may declare QPUs that the network lacks, as the check has seen that it uses none.
        distributed.qpu_of = tuple(min(qpu, network.qpus - 1) for qpu in distributed.qpu_of)
        capacities = network.capacities if network.ideal else None
        excess, gates = occupancy(distributed.circuit, distributed.qpu_of, layout, capacities)
        found = _overfull(found, excess, distributed, network) if excess else found
    row = verdict_columns(found)
    if found.verdict == WRONG:
        aside = {"wrong_circuit": {"ebits": found.ebits}}
        return row | {"status": "wrong", "message": row["reason"], "details": aside}
    row |= {"status": "ok", "message": "", "ebits": found.ebits, "details": {}}
    if not found.passed:
        return row
    distributed.final_layout = found.final_layout
    return row | _gate_columns(original, gates) | _cost_columns(problem, distributed, network)


def _overfull(
    found: Check, excess: Excess, distributed: DistributedCircuit, network: Network
) -> Check:
    position, qpu, held, is_exact = excess
    reason = (
        f"At {distributed.where(position)}, QPU {qpu} {'holds' if is_exact else 'may hold'} {held} "
        f"input qubits, above its capacity of {network.capacities[qpu]}."
    )
    if is_exact:
        reason += " Write a qubit's departure before the gates that follow another's arrival."
        return replace(found, verdict=WRONG, reason=reason, checked_by="rules")
    reason += (
        " The circuit is right, but this track's rule cannot be shown: embedding, gates that are "
        "not Clifford or the order of its instructions hide which qubits have moved."
    )
    return replace(found, verdict=UNDECIDED, reason=reason, checked_by=None)


def _gate_columns(original: QuantumCircuit, gates: int) -> Row:
    """It was rewritten if translating the input gate by gate cannot give so many."""
    qubits, lowered = original.num_qubits, len(lower(original).gates)
    given = occupancy(original, [0] * qubits, range(qubits)).two_qubit_gates
    counts = {"details": {"two_qubit_gates": gates, "input_two_qubit_gates": given}}
    if min(given, lowered) <= gates <= max(given, 2 * lowered):  # a CP gate can be two CX
        return counts
    return counts | {"rewrite": "proved", "rewritten_two_qubit_gates": gates}


def _cost_columns(problem: Problem, distributed: DistributedCircuit, network: Network) -> Row:
    comm_qubits = list(padded(distributed.comm_qubits, network))
    columns = {
        "comm_qubits_used": comm_qubits,
        "peak_comm_qubits": max(comm_qubits),
        "qubits_used": list(padded(distributed.physical_qubits, network)),
        **routing_columns(distributed, network),
    }
    if path := posing.hardware(problem):
        timed = timing_columns(distributed.timing(path, network))
        columns |= timed | {"timing": as_json(timed["timing"])}
    return columns


@cache
def warm_up() -> None:
    """Load the kernels that a check may need, so that compiling them is under no answer's limit."""
    original, other = QuantumCircuit(3), QuantumCircuit(3)
    for circuit, angle in ((original, 0.3), (other, 0.4)):
        for qubit in [0, 1, 2] * 40:
            circuit.rx(angle, qubit)
            circuit.cp(angle, qubit, (qubit + 1) % 3)
    check(original, DistributedCircuit(other, qpu_of=[0] * 3, initial_layout=range(3)))
