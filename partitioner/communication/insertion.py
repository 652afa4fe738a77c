"""Inserting communication: from a placement to the schedule that realises it.

`ideal` writes the schedule for a network with every link and no limit, and `constrained` makes its
copies afresh for any other. The function copies of wide gates come last, in room left for them.
"""

import numpy as np

from partitioner.circuit.layered import LayeredCircuit
from partitioner.communication.constrained import constrained_steps
from partitioner.communication.ideal import ideal_steps
from partitioner.communication.schedule import Schedule
from partitioner.communication.sited import sited, with_function_copies
from partitioner.communication.validation import validated
from partitioner.networks.network import Network
from partitioner.placement import Assignment, Placement


def schedule_of(circuit: LayeredCircuit, network: Network, placement: Placement) -> Schedule:
    """Check a method's placement, and realise it.

    Raises:
        NoRoomError: Only if a QPU may have a single qubit to spare, or copies serve few gates.
    """
    return realised(circuit, network, validated(circuit, network, placement))


def realised(circuit: LayeredCircuit, network: Network, given: Assignment) -> Schedule:
    """The same for one that is known to be valid."""
    given = given._replace(home=np.array(given.home, np.int8, order="C"))
    site, gates, reductions = sited(circuit, network, given)
    steps = ideal_steps(gates, given, network)
    if not network.ideal:
        steps = constrained_steps(steps, gates, given, network)
    steps = with_function_copies(steps, gates, reductions, circuit.qubits)
    schedule = Schedule(steps, given.home[0], network.qpus, site)
    return schedule.in_one_pool() if network.qpu_qubits else schedule
