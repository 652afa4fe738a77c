from dataclasses import replace

import numpy as np
import pytest

from baselines import MtKaHyPar
from ebitlab import families
from partitioner import Anneal, MultilevelFM, Network, Resynth, lower, partition, passes
from partitioner.anneal import cooling
from partitioner.anneal.tuning import SAMPLING
from partitioner.compiled.fingerprint import fingerprint
from partitioner.lowering.lower import wide_view
from partitioner.rewriting.planning import actions, state

QFT = lower(families.qft(8))
FOR_TIME = {"hardware": "trapped_ions", "minimise": "time"}


class Plain:
    def __init__(self):
        self.calls = []

    def place(self, circuit, network, seed):
        self.calls.append(("place", network.limited))
        return MultilevelFM().place(circuit, network, seed)


class Able(Plain):
    def warm_up_for_limits(self):
        self.calls.append("warm")

    def place_and_refit(self, circuit, network, second, seed):
        self.calls.append(("both", network.limited, second.limited))
        return tuple(MultilevelFM().place(circuit, each, seed) for each in (network, second))


@pytest.mark.parametrize(
    ("kind", "settings", "calls"),
    [
        (Plain, {}, [("place", False)]),
        (Plain, FOR_TIME, [("place", False), ("place", True)]),
        (Able, {}, [("place", False)]),
        (Able, {"comm_qubits": 2}, ["warm", ("place", True)]),
        (Able, FOR_TIME, ["warm", ("both", False, True)]),
    ],
)
def test_a_method_is_asked_by_what_it_has(kind, settings, calls):
    partition(QFT, 2, method := kind(), **settings).verify()
    assert method.calls == calls


@pytest.mark.parametrize("base", [Anneal, Resynth])
def test_the_first_of_two_placements_is_that_of_place(base):
    method, network = base(effort=0.1), Network([3, 3, 3])
    first, second = method.place_and_refit(QFT, network, Network([3] * 3, comm_qubits=2), 1)
    assert np.array_equal(first.home, method.place(QFT, network, 1).home)
    assert second.circuit is first.circuit


@pytest.mark.parametrize("base", [Anneal, Resynth])
def test_the_place_of_a_subclass_is_not_gone_round(base):
    class Own(base):
        def place(self, circuit, network, seed):
            return replace(super().place(circuit, network, seed), details={"mine": True})

    assert partition(QFT, 2, Own(effort=0.1), **FOR_TIME).details == {"mine": True}


def test_nor_is_its_place_and_refit():
    class Own(Anneal):
        def place_and_refit(self, *request):
            found = super().place_and_refit(*request)
            return tuple(replace(one, details={"mine": True}) for one in found)

    assert partition(QFT, 2, Own(effort=0.1), **FOR_TIME).details == {"mine": True}


def test_nor_is_that_of_a_wrapper():
    class Wrapper(Plain):
        def __getattr__(self, name):
            return getattr(Anneal(effort=0.1), name)

    partition(QFT, 2, method := Wrapper(), **FOR_TIME)
    assert method.calls == [("place", False), ("place", True)]


@pytest.mark.parametrize("method", [Anneal(effort=0.1), Resynth(effort=0.1), MtKaHyPar()])
def test_a_placement_has_plain_arrays_with_a_site_for_each_gate(method):
    source = families.qft(6)
    source.mcx([0, 1, 2], 5)
    circuit = lower(source) if isinstance(method, Resynth) else wide_view(lower(source))
    placement = method.place(circuit, Network([4, 4]), 0)
    assert placement.site.shape == (placement.circuit or circuit).gates.shape
    assert placement.site.flags.c_contiguous


def test_a_pass_is_added_by_listing_it(monkeypatch):
    def without_sharing(job):
        job.placements = [replace(one, share_links=False) for one in job.placements]

    shared = partition(QFT, 2, Plain())
    first, *rest = passes.ON_EACH_MACHINE
    monkeypatch.setattr(passes, "ON_EACH_MACHINE", (first, without_sharing, *rest))
    unshared = partition(QFT, 2, Plain())
    assert unshared.ebits > shared.ebits
    unshared.verify()


@pytest.mark.parametrize(
    ("kernel", "module", "name", "value"),
    [
        (cooling.run_sweeps, cooling, "SAMPLING", SAMPLING._replace(penalty_step=2.0)),
        (actions.is_ready, state, "TO_DO", 99),
    ],
)
def test_a_kernel_is_compiled_again_if_its_constants_change(
    monkeypatch, kernel, module, name, value
):
    def key():
        return fingerprint(kernel, by_name=lambda name: not name.startswith("partitioner"))

    before = key()
    assert key() == before
    monkeypatch.setattr(module, name, value)
    assert key() != before
