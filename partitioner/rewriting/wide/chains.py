"""The spellings of a circuit that have wide gates."""

from collections.abc import Callable

from partitioner.circuit.counting import two_qubit_gates
from partitioner.circuit.layered import LayeredCircuit
from partitioner.rewriting.drafts import Draft
from partitioner.rewriting.tuning import PORTFOLIO
from partitioner.rewriting.wide.toffolis import with_toffolis

Chain = tuple[LayeredCircuit, ...]  # from the input to a spelling, by steps that can be proved


def with_controlled_gates(circuit: LayeredCircuit, whole: LayeredCircuit | None) -> Chain | None:
    """Those of its view with wide gates `whole`, and those that can be found.

    Lowering cancels CX gates next to a Toffoli's, so the whole gates may count as too many.
    """
    for start in ((circuit, whole), (circuit,)) if whole else ((circuit,),):
        chain = extended(start, with_toffolis) or start
        if len(chain) > 1 and is_short(circuit, chain[-1]):
            return chain
    return None


def extended(chain: Chain, rewrite: Callable[[LayeredCircuit], Draft | None]) -> Chain | None:
    if not (draft := rewrite(chain[-1])):
        return None
    fused = draft.fused()
    drafts = (draft, fused) if len(fused.rows.ops) < len(draft.rows.ops) else (draft,)
    return (*chain, *(step.layered()[0] for step in drafts))


def is_short(circuit: LayeredCircuit, spelling: LayeredCircuit) -> bool:
    return two_qubit_gates(spelling) <= PORTFOLIO.most_gates * len(circuit.gates)
