import numpy as np
from hypothesis import example, given

from partitioner.communication.allocation import allocated
from partitioner.communication.insertion import schedule_of
from partitioner.communication.schedule import END, LEAVE, START, TO_COMM, TO_DATA
from tests.samples import seeds
from tests.timed import random_result


def qubits_used(schedule):
    """By pool. It plays the steps, and no qubit may be taken while it holds something."""
    homes = schedule.first_home.tolist()
    on = {(q, qpu): (2 * qpu + 1, homes[:q].count(qpu)) for q, qpu in enumerate(homes)}
    used = set(on.values())
    for step, (number, half) in zip(schedule.steps.tolist(), schedule.slots.tolist(), strict=True):
        action, value, qpu, other, _ = step
        new = [(2 * qpu + (action == TO_DATA), number)] * (action in (START, TO_COMM, TO_DATA))
        new += [(2 * other, half)] * (action == START)
        assert set(on.values()).isdisjoint(new)
        assert all(number >= 0 for _, number in new)
        used.update(new)
        if new:
            on[value, qpu] = new[0]
        elif action in (END, LEAVE):
            del on[value, qpu]
    pools = range(2 * schedule.qpus)
    return [max((n + 1 for own, n in used if own == pool), default=0) for pool in pools]


@given(seeds)
def test_the_scan_takes_no_more_qubits_than_are_held_at_once(seed):
    result = random_result(seed, ["ebits"])
    schedule = schedule_of(result.circuit, result.network, result.placement)
    assert qubits_used(allocated(schedule)) == schedule.peak_use().tolist()


@given(seeds)
@example(1779)  # a qubit settles in a further data slot, so as not to wait for one
def test_the_registers_have_all_the_qubits_that_scheduling_takes(seed):
    result = random_result(seed, ["time", "error"])
    used = np.reshape(qubits_used(result._schedule), (-1, 2))
    assert tuple(used[:, 0]) == result.comm_qubits
    assert tuple(used.sum(axis=1)) == result.physical_qubits
