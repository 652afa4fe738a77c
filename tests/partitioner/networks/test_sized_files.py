"""Files whose QPUs have `qpu_qubits`, and whose links have `channels`."""

import pytest

from partitioner import InputError, Network

LAB = """\
qpus:
  - {name: left, qpu_qubits: 7}
  - {name: hub, qpu_qubits: 4}
  - {name: right, qpu_qubits: 6}
links:
  - {between: [right, hub], channels: 3}
  - [hub, left]
"""


def read(tmp_path, text):
    (tmp_path / "lab.yaml").write_text(text)
    return Network.from_file(tmp_path / "lab.yaml")


def test_a_file_gives_sizes_and_the_channels_of_each_link(tmp_path):
    network = read(tmp_path, LAB)
    assert (network.qpu_qubits, network.channels) == ((7, 4, 6), (1, 3))
    assert network == Network.from_sizes([7, 4, 6], [(0, 1), {"between": (1, 2), "channels": 3}])
    split = read(tmp_path, LAB.replace("qpu_qubits", "data_qubits"))
    assert (split.capacities, split.qpu_qubits, split.channels) == ((7, 4, 6), None, (1, 3))


@pytest.mark.parametrize("shape", ["ring", "star", "line"])
def test_sized_qpus_take_a_shape(tmp_path, shape):
    text = f"{{qpus: [{'{qpu_qubits: 5},' * 4}], links: {shape}}}"
    assert read(tmp_path, text) == Network.from_sizes([5] * 4, shape)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("qpu_qubits: 4", "data_qubits: 4", "line 3: Either every QPU has `qpu_qubits` or none"),
        ("qpu_qubits: 7", "data_qubits: 7", "line 3: Either every QPU has `qpu_qubits` or none"),
        ("qpu_qubits: 4", "qubits: 4", "line 3: Either every QPU is a chip.*`qpu_qubits`"),
        (": 4", ": 4, comm_qubits: 2", "line 3: .* leave out `comm_qubits`"),
        (": 4", ": 4, data_qubits: 2", "line 3: .* leave out `data_qubits`"),
        (": 7", ": 7, coupling: line 7", "line 2: .* leave out `qpu_qubits`"),
        (": 4", ": 4.5", "line 3: qpu_qubits must be"),
        (": 4", ": 2", "line 3: QPU hub has too little room: it needs 3"),
        ("channels: 3", "channels: 0", "line 6: A link's `channels` must be"),
        ("[hub, left]", "[hub, left]\n  - [hub, right]", "line 8: .* different `channels`"),
    ],
)
def test_a_wrong_file_names_its_line_and_cause(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=f"lab.yaml.*{cause}"):
        read(tmp_path, LAB.replace(old, new))
