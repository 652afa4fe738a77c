"""With `qpu_qubits` or `gates_per_copy`, a baseline keeps to them or says why it cannot."""

from dataclasses import replace

import pytest

from baselines import Disqco, FgpRoee, MemqDqc, MtKaHyPar, Naive, PytketDqc, QiskitSabre
from ebitlab import families
from partitioner import Network, SkipError, partition
from tests.baselines.chips import two_lines

QFT = families.qft(6)
PEERS = [PytketDqc(workflow="p"), Disqco(), MemqDqc()]


@pytest.mark.parametrize("method", [Naive(), FgpRoee(), MtKaHyPar()], ids=repr)
@pytest.mark.parametrize("sizes", [[4, 4, 4], [6, 4, 3], [3, 4, 3]], ids=str)
def test_a_placement_keeps_to_the_sizes(method, sizes):
    result = partition(QFT, 3, method, network="line", qpu_qubits=sizes)
    assert all(used <= size for used, size in zip(result.physical_qubits, sizes, strict=True))
    result.verify()


@pytest.mark.parametrize(
    ("method", "reason"),
    [
        (FgpRoee(), "no QPU holds two qubits beside those that it keeps for pairs"),
        (PytketDqc(workflow="p"), "needs 2 of each QPU's qubits for communication"),
        (Disqco(), "limit on a QPU's qubits in all"),
        (MemqDqc(), "leaves too few of the QPUs' qubits for data"),
        (QiskitSabre(), "has no chips"),
    ],
)
def test_a_skip_for_sizes_speaks_of_no_limit_that_the_user_did_not_give(method, reason):
    with pytest.raises(SkipError, match=reason):
        partition(families.qft(3), 3, method, qpu_qubits=2)


def test_a_router_keeps_to_any_limit_as_each_of_its_pairs_serves_one_gate():
    result = partition(QFT, two_lines(5), QiskitSabre(tries=1), gates_per_copy=1)
    assert result.ebits > 0 and result.check.most_gates_per_copy <= 1


@pytest.mark.parametrize("peer", PEERS, ids=lambda peer: peer.program.name)
def test_a_peer_is_not_run_under_a_limit_on_a_copy(peer):
    with pytest.raises(SkipError, match="takes no limit on the gates that one copy serves"):
        partition(QFT, 2, peer, gates_per_copy=3)


@pytest.mark.parametrize(
    ("peer", "network", "wanted"),
    [
        (PEERS[0], Network.from_sizes([6, 6, 5], "line"), ([3, 3, 2], [2, 2, 2])),
        (PEERS[0], Network([3, 3], comm_qubits=[4, 2]), ([3, 3], [3, 1])),
        (PEERS[2], Network.from_sizes([6, 6, 5], "line"), ([4, 2, 3], None)),
    ],
)
def test_a_peer_is_told_how_many_qubits_are_for_data_and_for_links(stand_in, peer, network, wanted):
    code = f"assert (request['capacities'], request.get('link_qubits')) == {wanted}"
    with pytest.raises(SkipError, match="as asked"):
        replace(peer, python=stand_in(code, skipped="as asked")).compile(QFT, network, 0)


@pytest.mark.parametrize("peer", [PEERS[0], PEERS[2]], ids=lambda peer: peer.program.name)
def test_a_real_peer_keeps_to_the_sizes(installed, peer):
    result = partition(families.qft(9), 3, installed(peer), network="line", qpu_qubits=7)
    assert result.check.verdict == "proved" and max(result.physical_qubits) <= 7
