"""A slow and obvious timer, and random results to time."""

import math
from collections import defaultdict

import numpy as np

from partitioner import Hardware, Network, lower, partition
from tests.samples import (
    Fixed,
    random_circuit,
    random_network,
    random_placement,
    with_random_limits,
)
from tests.wide import placed_at_random

SLOW_PAIRS = Hardware(
    seconds={"pair": 100, "two_qubit": 1, "one_qubit": 0.1, "measure": 5, "coherence": 1e6},
    error={"pair": 0.01, "two_qubit": 1e-4, "one_qubit": 1e-5, "measure": 1e-4},
)


def random_hardware(rng):
    """Often with figures that are 0, which make ties."""
    times = ("one_qubit", "two_qubit", "measure", "reset", "classical", "pair")
    seconds = {key: rng.choice([0, 1, 2.5, 40]) for key in times}
    error = {key: rng.choice([0, 1e-3, 0.02]) for key in (*times[:3], "pair")}
    return Hardware(seconds | {"coherence": rng.choice([1e3, 1e5, math.inf])}, error)


def with_random_figures(rng, network):
    links = [
        {"between": link, "seconds": rng.choice([None, 0, 300]), "error": rng.choice([None, 0.3])}
        for link in network.links
    ]
    return Network(network.capacities, links, network.comm_qubits)


def random_result(seed, goals=("ebits", "time", "error")):
    """Any circuit, placed anyhow, on any network and hardware."""
    rng = np.random.default_rng(seed)
    dynamic = rng.random() < 0.5
    if rng.random() < 0.3:
        plain = placed_at_random(seed, dynamic=dynamic)
        circuit, network, placement = plain.input_circuit, plain.network, plain.placement
    else:
        circuit = lower(random_circuit(rng, dynamic=dynamic))
        network = random_network(rng, circuit.qubits)
        network = with_random_limits(rng, network) if network.qpus > 1 else network
        placement = random_placement(rng, circuit, network, share_links=rng.random() < 0.8)
    network = with_random_figures(rng, network) if rng.random() < 0.5 else network
    settings = {"hardware": random_hardware(rng), "minimise": str(rng.choice(goals))}
    return partition(circuit, network, Fixed(placement), **settings)


def flattened(operation, qubits, bits):
    """Each operation on one or two qubits, with its qubits and the bit that it writes."""
    if operation.name == "if_else":
        inner = [block for block in operation.blocks if block.data]
    elif len(qubits) > 2 and operation.name != "barrier":
        inner = [operation.definition]
    else:
        yield operation.name, qubits, bits
        return
    for block in inner:
        outer = dict(zip([*block.qubits, *block.clbits], [*qubits, *bits], strict=True))
        for i in block.data:
            on, into = ([outer[wire] for wire in wires] for wires in (i.qubits, i.clbits))
            yield from flattened(i.operation, on, into)


def slow_timing(circuit, hardware, network):
    """The duration, the loss by part, and when each instruction has all its wires."""
    qpu = {q: int(r.name[3:].split("_")[0]) for r in circuit.qregs for q in r}
    own = {figures.between: figures for figures in network.link_figures}
    free, arrival, loss, starts = defaultdict(float), {}, defaultdict(float), []
    history, channels = defaultdict(list), dict(zip(network.links, network.channels, strict=False))
    for instruction in circuit.data:
        is_tested = instruction.name == "if_else"
        starts.append([])
        for name, qubits, written in flattened(*_parts(instruction)):
            wires, here = [*qubits, *instruction.clbits], qpu[qubits[0]]
            key = {"epr": "pair", "measure": "measure", "reset": "reset"}.get(name)
            key = key or ("one_qubit" if len(qubits) == 1 else "two_qubit")
            seconds, error = getattr(hardware.seconds, key), getattr(hardware.error, key, 0)
            if name == "epr":
                link = tuple(sorted(qpu[q] for q in qubits))
                lanes = [(link, channel) for channel in range(channels.get(link, 1))]
                wires.append(min(lanes, key=lambda lane: free[lane]))
                _, *figures = own.get(link, [None] * 3)
                seconds, error = (
                    usual if x is None else x
                    for x, usual in zip(figures, (seconds, error), strict=True)
                )
            times = {"swap": 3, "barrier": 0}.get(name, 1)
            start = max(free[wire] for wire in wires)
            for bit in instruction.clbits if is_tested else ():
                if bit in arrival and arrival[bit][0] != here:
                    start = max(start, arrival[bit][1] + hardware.seconds.classical)
            end = start + times * seconds
            free.update(dict.fromkeys(wires, end))
            arrival.update(dict.fromkeys(written, (here, end)))
            part = {"pair": "pairs", "measure": "measurements"}.get(key, "gates")
            loss[part] -= times * math.log(1 - error)
            starts[-1].append(start)
            for qubit in qubits if name != "barrier" else ():
                history[qubit].append(("if " * is_tested + name, start, end))
            if name == "swap":
                history[qubits[0]], history[qubits[1]] = history[qubits[1]], history[qubits[0]]
    duration = max(free.values(), default=0)
    idle = sum(_idle(events, duration) for events in history.values())
    return duration, loss | {"idling": idle / hardware.seconds.coherence}, starts


def _parts(instruction):
    return instruction.operation, list(instruction.qubits), list(instruction.clbits)


def _idle(events, duration):
    total, since = 0, None
    if events[-1][0] != "measure":
        events = [*events, ("end", duration, duration)]
    for name, start, end in events:
        if name == "reset":
            since = None
        elif since is not None:
            total, since = total + start - since, end
        elif name not in ("swap", "measure", "if measure", "if reset"):
            since = end
    return total
