"""The kernels, against what can be read off the circuit."""

import numpy as np
import pytest

from partitioner import Network
from partitioner.anneal.primitives import random_state
from partitioner.routing.costs import unit_costs
from partitioner.routing.device import device_of
from partitioner.routing.sabre import advance, scratch_for
from partitioner.routing.search import Router
from partitioner.routing.state import FRONT, Checkpoint, rewind, state_at
from partitioner.routing.tasks import tasks_of
from partitioner.routing.tuning import HEURISTIC
from partitioner.routing.virtual import virtual_circuit
from tests.linked_chips import routed_at_random
from tests.samples import random_circuit, random_links

pytestmark = pytest.mark.filterwarnings("ignore:.*barrier")


def problem(seed):
    rng = np.random.default_rng(seed)
    result = routed_at_random(rng, random_circuit(rng, 9, 80, dynamic=True))
    device = device_of(result.network, unit_costs(result.network))
    return result, device, tasks_of(virtual_circuit(result._unrouted)), rng


@pytest.mark.parametrize("seed", range(5))
def test_rewinding_gives_back_the_state(seed):
    result, device, tasks, rng = problem(seed)
    state = state_at(device, tasks, result._routed.first[:9], 100_000)
    scratch = scratch_for(device, random_state(rng))
    advance(device, tasks, state, scratch, HEURISTIC, 0, 10)

    def seen():
        now = state.now
        parts = (now.holder, now.free_at, now.room, now.front[: now.counts[FRONT]], now.cost)
        live = state.position[now.holder[now.holder >= 0]]
        own = (state.status, state.used, state.gates_done, state.next_gate)
        return [part.tolist() for part in (*parts, live, *own)]

    saved, before = Checkpoint(*map(np.copy, state.now)), seen()
    advance(device, tasks, state, scratch, HEURISTIC, 0, 40)
    assert seen() != before
    rewind(device, tasks, state, saved)
    assert seen() == before


@pytest.mark.parametrize("seed", range(5))
def test_the_shortest_paths_alone_finish_and_the_search_is_no_worse_than_one_pass(seed):
    _, device, tasks, rng = problem(seed)
    forced = Router(device, tasks, rng, HEURISTIC._replace(patience=0)).quick
    assert sorted(forced.steps[forced.steps >= 0]) == list(range(len(tasks.kind)))
    router = Router(device, tasks, rng)
    quick, best = router.quick, router.best(0.2)
    assert best.cost == np.count_nonzero(best.steps < 0)
    assert best.cost / quick.cost + best.duration / quick.duration <= 2


def test_the_distances_are_those_of_a_plain_search():
    rng = np.random.default_rng(0)
    network = Network.from_chips([[list(map(int, pair)) for pair in random_links(rng, 9)]])
    couplers = network.chips[0].couplers
    swap = rng.uniform(0.2, 9, len(couplers))
    device = device_of(network, unit_costs(network)._replace(swap=swap, gate=swap / 3))
    moves = np.where(np.eye(9), 0, np.inf)
    for (a, b), cost in zip(couplers, swap, strict=True):
        moves[a, b] = moves[b, a] = cost
    for k in range(9):
        moves = np.minimum(moves, moves[:, [k]] + moves[[k]])
    ways = [
        moves[:, [a]] + cost / 3 + moves[[b]]
        for pair, cost in zip(couplers, swap, strict=True)
        for a, b in (pair, pair[::-1])
    ]
    assert np.allclose(device.distance, moves)
    assert np.allclose(device.gate_distance, np.min(ways, axis=0))
