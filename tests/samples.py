"""Seeded random circuits, networks and placements, rich in the cases that go wrong."""

import re
from math import pi
from pathlib import Path

import numpy as np
import pytest
import qiskit
from hypothesis import strategies as st
from qiskit import QuantumCircuit

from partitioner import Network, Placement

seeds = st.integers(0, 2**32)
THETAS = [0, 0, pi, pi, pi / 2, pi / 4, pi - 0.002, 2 * pi]


def random_circuit(rng, qubits=None, size=None, dynamic=False):
    qubits = qubits or int(rng.integers(2, 8))
    circuit = QuantumCircuit(qubits, 2) if dynamic else QuantumCircuit(qubits)

    def add(kind):
        a, b = rng.choice(qubits, 2, replace=False).tolist()
        if kind == "u":
            circuit.u(rng.choice(THETAS), *rng.uniform(-pi, pi, 2), a)
        elif kind in ("cp", "rzz"):
            getattr(circuit, kind)(rng.uniform(-pi, pi), a, b)
        elif kind == "measure":
            circuit.measure(a, int(rng.integers(2)))
        elif kind == "reset":
            circuit.reset(a)
        elif kind == "if":
            tested = circuit.cregs[0] if rng.random() < 0.5 else circuit.clbits[rng.integers(2)]
            with circuit.if_test((tested, int(rng.integers(2)))):
                add(rng.choice(["u", "cp", "cx", "swap", "measure", "reset"]))
        else:
            getattr(circuit, kind)(a, b)

    kinds = ["u"] * 6 + ["cp"] * 7 + ["cx", "rzz", "swap", "barrier"]
    kinds += ["measure", "measure", "reset", "if", "if", "if"] * dynamic
    for _ in range(int(rng.integers(40)) if size is None else size):
        add(rng.choice(kinds))
    return circuit


def random_network(rng, qubits, most_qpus=4):
    """Unequal capacities, often with no slot to spare."""
    qpus = int(rng.integers(1, most_qpus + 1))
    spare = max(0, qubits - qpus) + int(rng.integers(3))
    return Network(1 + rng.multinomial(spare, np.ones(qpus) / qpus))


def random_links(rng, qpus):
    """A random tree, often with a few more links."""
    order = rng.permutation(qpus).tolist()
    links = [(order[i], order[rng.integers(max(0, i - 2), i)]) for i in range(1, qpus)]
    return links + [rng.choice(qpus, 2, replace=False) for _ in range(rng.integers(qpus // 2 + 1))]


def with_random_limits(rng, network):
    links = random_links(rng, network.qpus) if rng.random() < 0.7 else "all_to_all"
    limits = rng.choice([2, 2, 2, 3, None], network.qpus) if rng.random() < 0.7 else None
    return Network(network.capacities, links, limits)


def random_placement(rng, circuit, network, share_links=True):
    """Qubits that wander, exchange between full QPUs, and run gates anywhere."""
    slots = rng.permutation(np.repeat(np.arange(network.qpus), network.capacities))
    home = []
    for _ in range(circuit.depth):
        if rng.random() < 0.4:
            moved = rng.choice(len(slots), rng.integers(len(slots)) + 1, replace=False)
            slots[moved] = slots[rng.permutation(moved)]
        home.append(slots[: circuit.qubits].copy())
    site = rng.integers(network.qpus, size=len(circuit.gates))
    return Placement(home=np.array(home), site=site, share_links=share_links)


def with_data(circuit, data):
    changed = circuit.copy_empty_like()
    for instruction in data:
        changed.append(instruction)
    return changed


class Fixed:
    """A method that returns the placement that it was given."""

    def __init__(self, placement):
        self.placement = placement

    def place(self, circuit, network, seed):
        return self.placement


# Each is installed separately.
PEERS = ("pytket_p", "pytket_pe", "pytket_esd", "disqco", "memq", "telesabre")
NOT_EVERYWHERE = (*PEERS, "qiskit_sabre")  # which runs only on chips
OWN_METHOD_PAGE = (Path(__file__).parents[1] / "docs" / "own-method.md").read_text("utf-8")


def write_manual_example(folder, method="dealer"):
    """Save the files that the manual shows, and return the path of that method's YAML one."""
    for name, text in re.findall(r"`(mine/\S+)`:\n\n```\w+\n(.*?)```", OWN_METHOD_PAGE, re.DOTALL):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder / "mine" / "method" / f"{method}.yaml"


def needs_qiskit(minor, reason):
    """For `make test-floors`."""
    is_older = int(qiskit.__version__.split(".")[1]) < minor
    return pytest.mark.skipif(is_older, reason=f"before 2.{minor}, Qiskit {reason}")
