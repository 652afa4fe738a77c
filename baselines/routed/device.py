"""All the chips of a network, with their qubits numbered chip by chip."""

from itertools import accumulate

from partitioner import Network, SkipError


class Device:
    """Raises `SkipError` for a network without chips. Messages call the router `name`.

    Attributes:
        qpu_of: The QPU of each qubit.
        qubits_of: The qubits of each QPU.
        couplers: The coupled pairs, within the chips.
        links: The two ports of each link.

    >>> pair = Network.from_chips(["line 3"] * 2, [{"between": (0, 1), "ports": (2, 1)}])
    >>> device = Device("A router", pair)
    >>> device.couplers, device.links
    ([(0, 1), (1, 2), (3, 4), (4, 5)], [(2, 4)])
    """

    def __init__(self, name: str, network: Network) -> None:
        if not network.chips:
            raise SkipError(f"{name} routes on couplers and ports, and this network has no chips.")
        if any(chip.dead for chip in network.chips):
            raise SkipError(f"{name} is not told of dead qubits here, and these chips have some.")
        first = [0, *accumulate(chip.qubits for chip in network.chips)]
        self.qubits_of = [range(first[qpu], first[qpu + 1]) for qpu in range(network.qpus)]
        self.qpu_of = [qpu for qpu, qubits in enumerate(self.qubits_of) for _ in qubits]
        self.couplers = [
            (start + a, start + b)
            for start, chip in zip(first, network.chips, strict=False)
            for a, b in chip.couplers
        ]
        self.links = [(first[a] + on_a, first[b] + on_b) for (a, b), (on_a, on_b) in network.ports]
        self.neighbours: list[list[int]] = [[] for _ in self.qpu_of]
        for a, b in self.couplers:
            self.neighbours[a].append(b)
            self.neighbours[b].append(a)
