"""What a method is, and what it returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from qiskit import QuantumCircuit

from partitioner.circuit.layered import LayeredCircuit
from partitioner.compiled import Array
from partitioner.lowering.lower import lower
from partitioner.networks.network import Network


@dataclass(frozen=True, eq=False, kw_only=True)
class Placement:
    """Where every qubit lives in every layer, and where every CP gate runs.

    Attributes:
        home: (layers, qubits) integers. The QPU that holds each qubit in each layer.
        site: (CP gates,) integers, in the order of `circuit.gates`. The QPU that runs each gate,
            which need not be the home of either of its qubits.
        layer: (operations,) integers, for a method that lays the circuit out afresh. None stands
            for `circuit.layer`.
        share_links: Whether a copy of a qubit may serve several gates and a change of home.
            If not, each copy ends as soon as it has been used.
        objective: The method's own measure of this placement. It is never reported as e-bits.
        details: Anything else worth storing with the result, as values that JSON can hold.
        circuit: For a method that rewrites, the equal circuit that all of the above is about, as
            `lower` gives it. A shared stage tries to prove that it equals the input.
        steps: Circuits on the way from the input to `circuit`, if one proof cannot span it all.
        wide_site: If `circuit` has wide gates, the QPU on which each of their operands is read, in
            the order of `circuit.wide.qubit`. None stands for its home.
    """

    home: Array
    site: Array
    layer: Array | None = None
    share_links: bool = True
    objective: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)
    circuit: LayeredCircuit | None = None
    steps: Sequence[LayeredCircuit] = ()
    wide_site: Array | None = None


class Assignment(NamedTuple):
    """A placement as the library works with it: a site for each operand of a gate of any width.

    Attributes:
        home: (layers, qubits) as in `Placement`.
        site: (operands,) in the order of `circuit.operands`. Those of a CP gate are the same.
        layer: (operations,) the layer of each.
    """

    home: Array
    site: Array
    layer: Array
    shares_copies: bool = True

    def fields(self, circuit: LayeredCircuit) -> dict[str, Any]:
        """Those of the `Placement` that has these homes and sites."""
        wide = circuit.operands.is_wide
        site = self.site[~wide][::2].copy()
        return {"home": self.home, "site": site, "wide_site": self.site[wide]}


def homes_of_operands(circuit: LayeredCircuit, home: Array, layer: Array) -> Array:
    """(operands,) the home of each when its gate runs."""
    return home[layer[circuit.operands.row], circuit.operands.qubit]


class Method(Protocol):
    """Anything that places a circuit on a network.

    `place` is all that is timed. It draws every random choice from `seed` and leaves its
    arguments unchanged. The network is known to be large enough. A method does not count its own
    e-bits: one shared stage checks the placement and counts them. A method that cannot take a
    request raises `SkipError` with the reason. It may place an equal circuit instead, which it
    returns as the placement's `circuit`.

    It says what else it can do by having these members, which are all optional:

    - `warm_up()` is called before each timing, to compile or import. So is `warm_up_for_limits()`,
      if the network lacks links or has limits, or if time or error is minimised.
    - `versions()` gives a dict of the outside software that it runs, which enters a stored row's
      identity.
    - `place_and_refit(circuit, network, second, seed)` returns a placement for each network, the
      first being that of `place`. To minimise time or error, it stands in for two calls of that.
      A subclass that overrides only `place` does not inherit it.
    - `place_several(circuit, network, seed)` returns a list of placements. On chips it stands in
      for `place`, and the one that is best after routing is taken.
    - `routing_effort` scales the work of routing its placement on chips. The default is 1.
    """

    def place(self, circuit: LayeredCircuit, network: Network, seed: int) -> Placement: ...


def warm_up_circuit() -> LayeredCircuit:
    """Three qubits that do not fit on one QPU of two: enough to make a method load its kernels."""
    circuit = QuantumCircuit(3)
    circuit.cx(0, [1, 2])
    return lower(circuit)
