import json

import numpy as np
import pytest
from hypothesis import given

from ebitlab import families
from partitioner import InputError, Network, partition
from partitioner.networks.trees import graph_of, steiner_tree
from tests import slow
from tests.samples import random_links, seeds

LAB = """\
qpus:
  - {name: no, data_qubits: 4, comm_qubits: 2}
  - {name: hub, data_qubits: 010}
  - {data_qubits: 3, comm_qubits: 5}
links:
  - [no, hub]
  - [2, hub]
"""
AS_BUILT = Network([4, 10, 3], "line", [2, None, 5])


@pytest.mark.parametrize(
    ("shape", "qpus", "links"),
    [
        ("line", 3, "01 12"),
        ("ring", 4, "01 03 12 23"),
        ("ring", 2, "01"),
        ("ring", 1, ""),
        ("star", 4, "01 02 03"),
        ("grid", 6, "01 03 12 14 25 34 45"),
        ("grid", 4, "01 02 13 23"),
        ("all_to_all", 3, "01 02 12"),
    ],
)
def test_shapes(shape, qpus, links):
    assert " ".join(f"{a}{b}" for a, b in Network([1] * qpus, shape).links) == links


def test_a_network_is_known_by_its_links_and_not_by_their_name():
    assert Network([2] * 3, "ring") == Network([2] * 3, [(1, 0), (2, 1), (0, 2), (0, 1)])
    assert Network([2] * 3, "ring").ideal
    assert Network([2] * 16, "grid").distances.max() == 6
    assert eval(repr(AS_BUILT)) == AS_BUILT


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"links": [(0, 1)]}, "from QPU 0 to 2, 3. It needs at least 2 more links"),
        ({"links": [(0, 4)]}, r"link \[0, 4\] must be a whole number from 0 to 3"),
        ({"links": [(1, 1)]}, "to itself"),
        ({"links": [(0, 1, 2)]}, "a pair of QPUs"),
        ({"links": "lien"}, "Unknown links 'lien'"),
        ({"comm_qubits": 1}, "too few communication qubits, 1: the minimum is 2"),
        ({"comm_qubits": [2, 2, 0, 2]}, "QPU 2 has too few"),
        ({"comm_qubits": [2, 2]}, "2 entries for 4 QPUs"),
        ({"comm_qubits": 2.5}, "whole number"),
    ],
)
def test_an_impossible_network_names_its_cause(settings, cause):
    with pytest.raises(InputError, match=cause):
        Network([2] * 4, **settings)


def test_a_network_object_takes_no_second_description():
    with pytest.raises(InputError, match="not both"):
        partition(families.qft(3), Network([2, 2]), comm_qubits=2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_yaml_and_json_files_in_any_usual_encoding(tmp_path, encoding):
    qpus = [{"data_qubits": d, "comm_qubits": c} for d, c in ((4, 2), (10.0, None), (3, 5))]
    for text in (LAB, json.dumps({"qpus": qpus, "links": "line"}, indent="\t")):
        (tmp_path / "lab").write_bytes(text.replace("\n", "\r\n").encode(encoding))
        assert Network.from_file(tmp_path / "lab") == AS_BUILT


def test_a_name_is_the_same_however_its_accents_are_encoded(tmp_path):
    text = LAB.replace("name: hub", "name: he\u0301b").replace("hub", "h\u00e9b")
    (tmp_path / "lab.yaml").write_text(text, encoding="utf-8")
    assert Network.from_file(tmp_path / "lab.yaml") == AS_BUILT


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (
            "comm_qubits: 5",
            "com_qubits: 5",
            "line 4: Unknown key 'com_qubits': perhaps comm_qubits",
        ),
        ("links:", "edges:", "line 5: Unknown key 'edges': choose from qpus, links"),
        ("[2, hub]", "[2, hob]", "line 7: Unknown QPU 'hob': perhaps hub"),
        ("[2, hub]", "[3, hub]", "line 7: Unknown QPU '3': choose from no, hub, 2"),
        ("  - [2, hub]", "", "line 6: The network is disconnected: no links lead from QPU no to 2"),
        ("[2, hub]", "2-hub", "line 7: A link is a pair"),
        ("[2, hub]", "[hub, hub]", "joins QPU hub to itself"),
        ("comm_qubits: 2", "comm_qubits: 1", "line 2: QPU no has too few .* the minimum is 2"),
        ("comm_qubits: 2", "comm_qubits: ", "line 2: The number of communication qubits must"),
        ("comm_qubits: 2", "data_qubits: 2", "data_qubits is there twice"),
        ("name: hub", "name: no", "Two QPUs are named no"),
        ("name: hub", 'name: "h\\nub"', "line 3: A name cannot hold a line break"),
        ("data_qubits: 3, ", "", "line 4: A QPU needs the key `data_qubits`"),
        ("data_qubits: 3", "data_qubits: 3.5", "data_qubits must be a whole number"),
        ("[no, hub]", "[no, hub", "not valid YAML or JSON"),
        (LAB, "", "is empty"),
        (LAB, "qpus: 4", "must list the QPUs"),
        (LAB, "[" * 5000, "not valid YAML"),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_file_names_its_line_and_cause(tmp_path, old, new, cause):
    (tmp_path / "lab.yaml").write_text(LAB.replace(old, new))
    with pytest.raises(InputError, match=f"lab.yaml.*{cause}"):
        Network.from_file(tmp_path / "lab.yaml")


def tree_of(network, terminals):
    mask = np.bitwise_or.reduce(1 << np.array(list(terminals), np.int64))
    tree = steiner_tree(graph_of(network), mask)
    return {qpu for qpu in range(network.qpus) if tree >> qpu & 1}


@given(seeds)
def test_a_tree_is_a_smallest_one_and_without_a_table_within_twice_that(seed):
    rng = np.random.default_rng(seed)
    qpus = int(rng.integers(2, 10))
    links = random_links(rng, qpus)
    terminals = set(rng.integers(qpus, size=rng.integers(1, 5)).tolist())
    least = slow.tree_links(Network([1] * qpus, links), terminals)
    tail = [(qpu, qpu + 1) for qpu in range(qpus - 1, 63)]
    for network, most in (Network([1] * qpus, links), 1), (Network([1] * 64, links + tail), 2):
        tree = tree_of(network, terminals)
        assert terminals <= tree and slow.is_connected(network, tree)
        assert least <= len(tree) - 1 <= most * least


def test_the_last_of_64_qpus_is_reached_the_short_way():
    assert tree_of(Network([1] * 64, "ring"), {1, 62}) == {62, 63, 0, 1}
