import pytest

from partitioner import DistributedCircuit, Network
from partitioner.checking.check import check

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\ngate epr a, b { h a; cx a, b; }\n'
ORIGINAL = f"{HEAD}qubit[4] q; cx q[0], q[1];"


def gathered(register):
    """Four input qubits on QPU 0, of which the last ends on a fifth qubit."""
    ends = enumerate([0, 1, 2, 4])
    layout = "".join(
        f"// Input qubit {i} starts on {register}[{i}] and ends on {register}[{end}].\n"
        for i, end in ends
    )
    gates = f"cx {register}[0], {register}[1]; swap {register}[3], {register}[4];"
    return DistributedCircuit.from_file(f"{HEAD}{layout}qubit[9] {register}; {gates}")


@pytest.mark.parametrize("register", ["qpu0", "qpu0_data", "qpu0_comm"])
def test_only_the_qubits_in_all_bind_a_qpu_of_a_given_size(register):
    network = Network.from_sizes([5, 5])
    assert check(ORIGINAL, gathered(register), network).verdict == "proved"
    split = Network([3, 3], comm_qubits=2)
    assert "above its capacity of 3" in check(ORIGINAL, gathered(register), split).reason
    found = check(ORIGINAL, gathered(register), Network.from_sizes([4, 5]))
    assert (found.verdict, found.reason) == ("wrong", "It uses 5 qubits of QPU 0, which has 4.")


def test_sizes_leave_the_rules_about_qpus_and_links():
    line = Network.from_sizes([5, 5, 5], "line")
    assert "uses QPU 3, and the network has 3" in check(ORIGINAL, gathered("qpu3"), line).reason
    text = f"{HEAD}// Input qubit 0 starts on qpu0[0].\nqubit[2] qpu0; qubit[1] qpu2; "
    text += "epr qpu0[1], qpu2[0];"
    found = check(ORIGINAL, text, line)
    assert "QPUs 0 and 2, which have no link" in found.reason
