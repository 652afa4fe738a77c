"""Networks of chips: in Python, in our files and in TeleSABRE's."""

import json
import pickle
from itertools import chain
from pathlib import Path

import pytest
import yaml
from qiskit.transpiler import CouplingMap

from partitioner import InputError, Network
from partitioner.networks.request import network_for, network_in_file

LAB = """\
qpus:
  - {name: left, coupling: grid 4x4}           # or line 8, ring 8, heavy_hex 3
  - {name: right, coupling: [[0, 1], [1, 2]]}
  - {name: trap, qubits: 12}                   # all to all, and any qubit may hold data or a copy
links:
  - {between: [left, right], ports: [7, 0]}
  - {between: [left, trap], ports: [13, 0], channels: 1}
"""
DEVICE = """\
{"device": {
  "name": "two lines",
  "num_cores": 2,
  "num_qubits": 6,
  "intra_core_edges": [[0, 1], [1, 2],
                       [3, 4], [5, 4]],
  "inter_core_edges": [[3, 2]],
  "node_positions": [[0, 0], [1, 0], [2, 0], [4, 0], [5, 0], [6, 0.5]]
}}
"""
DEVICES = Path(__file__).parents[4] / "shared" / "chips" / "devices"


def link(a, b, on_a=0, on_b=0, **more):
    return {"between": (a, b), "ports": (on_a, on_b), **more}


AS_BUILT = Network.from_chips(["grid 4x4", [(0, 1), (1, 2)], 12], [link(0, 1, 7), link(0, 2, 13)])


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "lab.yaml").write_text(text, "utf-8")
        return Network.from_file(tmp_path / "lab.yaml")

    return read


@pytest.mark.parametrize(
    ("shape", "qiskits"),
    [
        ("grid 3x4", CouplingMap.from_grid(3, 4)),
        (" Grid 3 × 4", CouplingMap.from_grid(3, 4)),
        ("line 8", CouplingMap.from_line(8)),
        ("ring 8", CouplingMap.from_ring(8)),
        ("heavy_hex 3", CouplingMap.from_heavy_hex(3)),
        ("heavy-hex 5", CouplingMap.from_heavy_hex(5)),
        (5, CouplingMap.from_full(5)),
    ],
)
def test_a_shape_is_numbered_as_qiskit_numbers_it(shape, qiskits):
    assert Network.from_chips([shape]) == Network.from_chips([qiskits])


def test_a_file_gives_the_network_that_python_does(read):
    assert read(LAB) == read(json.dumps(yaml.safe_load(LAB))) == AS_BUILT
    assert (AS_BUILT.capacities, AS_BUILT.comm_qubits) == ((14, 1, 10), (2, 2, 2))
    assert AS_BUILT.ports == (((0, 1), (7, 0)), ((0, 2), (13, 0)))
    assert len({read(LAB), AS_BUILT, pickle.loads(pickle.dumps(read(LAB)))}) == 1


def test_a_name_that_json_escapes_in_two_halves_is_one_character(read):
    text = json.dumps(yaml.safe_load(LAB.replace("left", "\U0001f527")))
    assert read(text.replace("\\ud83d\\udd27", "\U0001f527", 1)) == AS_BUILT


def test_ports_are_in_the_order_of_the_links_ends(read):
    assert read(LAB.replace("[left, right], ports: [7, 0]", "[right, left], ports: [0, 7]")) == (
        AS_BUILT
    )
    assert Network.from_chips([3, 3], [link(1, 0, 2, 1)]).ports == (((0, 1), (1, 2)),)


def test_a_chip_has_native_gates_and_its_couplers_figures(read):
    couplers = "[[0, 1], {between: [2, 1], seconds: 60 ns, error: 2%}]"
    text = f"qpus: [{{coupling: {couplers}, basis: [CZ, rz, sx, x, measure]}}]"
    (chip,) = read(text).chips
    assert (chip.basis, chip.coupler_figures) == (("cz", "rz", "sx", "x"), (((1, 2), 6e-8, 0.02),))
    assert Network.from_chips(yaml.safe_load(text)["qpus"]).chips == (chip,)


def test_two_qpus_may_have_links_that_differ(read):
    links = [link(0, 1, 2, 2, seconds=5), link(1, 0, 1, 1, error=0.1), link(0, 1, 2, 2, seconds=5)]
    network = Network.from_chips([3, 3], links)
    assert [own.qubits for own in network.ports] == [(1, 1), (2, 2)]
    assert network.port_figures == (((0, 1), None, 0.1), ((0, 1), 5, None))
    assert network == read(json.dumps({"qpus": [{"qubits": 3}] * 2, "links": links[::-1]}))
    assert Network.from_chips([3, 3], links[::2]).port_figures == ()


def test_an_alias_repeats_a_chip_or_its_couplers(read):
    text = "qpus: [&a {coupling: &c [[0, 1], [1, 2]]}, *a, {coupling: *c}]\nlinks: "
    links = [link(0, 1), link(1, 2)]
    assert read(text + json.dumps(links)) == Network.from_chips(["line 3"] * 3, links)


def test_room_is_two_qubits_or_one_where_the_circuit_needs_it_and_no_pair_passes(read, tmp_path):
    network = read(LAB)
    assert network_for(25, network) == network
    assert network_for(26, network).comm_qubits == (2, 1, 1)
    with pytest.raises(InputError, match=r"line 2: The chips have too little room.* hold 27 "):
        network_for(28, network)
    path = str(tmp_path / "lab.yaml")
    assert network_in_file(4, path, None, None, [5, 1, 3]).capacities == (11, 2, 9)
    assert Network.from_chips(["line 3"]).capacities == (3,)
    assert Network.from_chips([2, 2], [link(0, 1)]).capacities == (1, 1)


def test_room_that_was_asked_for_is_kept(read):
    asked = read(LAB.replace("qubits: 12", "qubits: 12, comm_qubits: 2"))
    assert network_for(26, asked).comm_qubits == (2, 1, 2)
    with pytest.raises(InputError, match="too little room"):
        network_for(3, Network.from_chips([3, 3], [link(0, 1)], comm_qubits=2))


LAUGHS = "".join(f"&l{i + 1} [*l{i}, *l{i}, *l{i}, *l{i}], " for i in range(30))
RIGHT = "[[0, 1], [1, 2]]"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (RIGHT, "[[0, 1], [2, 3]]", "line 3: The chip is disconnected: .* qubit 0 to 2, 3"),
        (RIGHT, f"{RIGHT}, qubits: 4", "line 3: The chip is disconnected: .* to 3"),
        (RIGHT, f"{RIGHT}, qubits: 2", "line 3: The coupling has 3 qubits, not 2"),
        (RIGHT, "[[1, 2], [2, 3]]", "line 3: The chip is disconnected: .*count from 0"),
        (RIGHT, "[[0, 1],\n [1, 1]]", "line 4: The coupler joins qubit 1 to itself"),
        (RIGHT, "[[0, 1],\n [1, 2, 3]]", "line 4: A coupler is a pair"),
        (RIGHT, "[0, 1]", "line 3: A coupler is a pair"),
        (RIGHT, "[]", "line 3: The list of couplers is empty"),
        (RIGHT, "[[0, -1]]", "line 3: A coupler's qubit must be a whole number from 0 to 1199"),
        (RIGHT, "[[0, 99999999999]]", "line 3: A coupler's qubit must be"),
        (RIGHT, "[{between: [0, 1], eror: 0.1}]", "line 3: Unknown key 'eror': perhaps error"),
        (RIGHT, "[{between: [0, 1], error: 1}]", "line 3: A coupler's `error` must be"),
        (RIGHT, "[[0, 1], {between: [1, 0], error: 0.1}]", "line 3: The coupler .* twice"),
        (RIGHT, "{0: 1}", "line 3: `coupling`, unless it lists the couplers, must be a word"),
        (RIGHT, "&self [*self]", "line 3: A coupler is a pair"),
        (RIGHT, f"[&l0 [0, 1], {LAUGHS}]", "line 3: A coupler is a pair"),
        (RIGHT, "*nowhere", "line 3: this is not valid YAML or JSON .*undefined alias"),
        (RIGHT, "line 1", "line 3: QPU right has too little room: it needs 2 qubits"),
        ("{name: trap, ", "{<<: {name: trap}, ", "line 4: YAML's merge key `<<` is not read"),
        ("grid 4x4", "grid 4", "line 2: Unknown coupling 'grid 4'"),
        ("grid 4x4", "grid 0x4", "line 2: A chip's number of qubits .* not 0"),
        ("grid 4x4", "grid 99999x99999", "line 2: A chip's number of qubits .* 1 to 1200"),
        ("grid 4x4", "heavy_hex 4", "line 2: A heavy-hex lattice has an odd code distance"),
        ("grid 4x4", "heavy_hex 999999999", "line 2: A chip's number of qubits"),
        ("grid 4x4", "grid 4x4, comm_qubits: 1", "line 2: QPU left .* passes pairs on, .* 2"),
        ("qubits: 12", "qubits: 1e9", "line 4: A chip's number of qubits"),
        ("qubits: 12", "qubits: 12, comm_qubits: 12", "line 4: QPU trap has too little room"),
        ("qubits: 12", "data_qubits: 12", "line 4: Either every QPU is a chip or none is"),
        ("qubits: 12", "qubits: 12, data_qubits: 9", "line 4: .* leave out `data_qubits`"),
        ("qubits: 12", "qubits: 12, basis: cz", "line 4: `basis` must list the native gates"),
        ("qubits: 12", "qubits: 12, basis: [u,\n ecrr]", "line 5: .* 'ecrr': perhaps ecr"),
        ("qubits: 12", "qubits: 12, basis: [rz, sx]", "line 4: `basis` needs an entangling"),
        ("qubits: 12", "qubits: 12, basis: [cx, h, t]", "line 4: `basis` needs a one-qubit"),
        ("coupling: grid", "couplings: grid", "line 2: Unknown key 'couplings': perhaps coupling"),
        ("coupling: grid 4x4", "data_qubits: 4, basis: [u]", "line 2: Only chips have `basis`"),
        ("[7, 0]", "[7, 3]", "line 6: QPU right has no port 3: its qubits are 0 to 2"),
        ("[7, 0]", "[7, a]", "line 6: A port must be a whole number"),
        ("[7, 0]", "7", "line 6: A link between chips needs `ports`"),
        (", ports: [7, 0]", "", "line 6: A link between chips needs `ports`"),
        ("ports: [7", "port: [7", "line 6: Unknown key 'port': perhaps ports"),
        ("channels: 1", "channels: 2", "line 7: Two ports hold one pair at a time"),
        ("trap], ports: [13", "right], error: 1%, ports: [7", "line 7: A link is there twice"),
        ("[left, trap]", "[left, right]", "line 6: The network is disconnected: .* to trap"),
        (LAB[LAB.index("links:") :], "", "line 2: Chips need `links`"),
        (LAB[LAB.index("links:") :], "links: ring", "line 5: `links` must list the chips' links"),
        (
            LAB[: LAB.index("links:")],
            "qpus: [{name: left, data_qubits: 1}, {name: right, data_qubits: 1}]\n",
            "line 3: Only chips have `ports`",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_a_wrong_file_names_its_line_and_cause(read, old, new, cause):
    with pytest.raises(InputError, match=f"lab.yaml.*{cause}"):
        read(LAB.replace(old, new, 1))


def test_too_many_couplers_are_refused_before_they_fill_the_memory(read, monkeypatch):
    monkeypatch.setattr("partitioner.networks.chip._MAX_COUPLERS", 90)
    with pytest.raises(InputError, match="line 4: The chips have over 90 couplers"):
        read(LAB)
    with pytest.raises(InputError, match="over 90 couplers"):
        Network.from_chips([12, 12])


@pytest.mark.parametrize(
    ("chips", "links", "cause"),
    [
        ("grid 4x4", [], "a list with a chip for each QPU"),
        ([], [], "number of QPUs must be a whole number from 1 to 64"),
        ([3, None], [], "QPU 1: A chip is a shape, .* not NoneType"),
        ([3, 2.5], [], "QPU 1: A chip's number of qubits"),
        ([3, [(0, 1), (2, 3)]], [], "QPU 1: The chip is disconnected"),
        ([{"basis": ["u"]}], [], "needs the key `coupling` or `qubits`"),
        ([{"qubits": 2, "bases": []}], [], "perhaps basis"),
        ([3, 3], [], "The network is disconnected"),
        ([3, 3], "line", "Give a list of links"),
        ([3, 3], [(0, 1)], "needs `ports`"),
        ([3, 3], [{"ports": (0, 1)}], "A link is a pair of QPUs"),
        ([3, 3], [link(0, 2)], "from 0 to 1, not 2"),
        ([3, 3], [link(0, 1, 0, 3)], "QPU 1 has no port 3"),
        ([3, 3], [link(0, 1, chanels=1)], "perhaps channels"),
        ([3, 3], [link(0, 1), link(1, 0, seconds=1)], "twice, on the same ports"),
        ([3, 2, 3], [link(0, 1), link(1, 2)], "QPU 1 has too little room: it needs 3"),
    ],
)
def test_wrong_chips_in_python_are_refused(chips, links, cause):
    with pytest.raises(InputError, match=cause):
        Network.from_chips(chips, links)


def test_a_device_file_is_numbered_core_by_core(read):
    network = read(DEVICE)
    assert network == Network.from_chips(["line 3"] * 2, [link(0, 1, 2, 0)])
    assert network.chips[1].positions == ((4, 0), (5, 0), (6, 0.5))
    assert read(DEVICE.replace("}}", '}, "config": {"seed": 1}}')) == network
    with pytest.raises(InputError, match="line 4: The chips have too little room"):
        network_for(5, network)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"num_cores": 2,', "", "line 1: The device needs the key `num_cores`"),
        ("num_cores", "cores", "line 3: Unknown key 'cores': perhaps num_cores"),
        ('cores": 2', 'cores": 65', "line 3: num_cores must be a whole number from 1 to 64"),
        ('qubits": 6', 'qubits": 7', "line 4: 7 qubits cannot be shared evenly among 2 cores"),
        ('qubits": 6', 'qubits": 6000000000', "line 4: A chip's number of qubits"),
        (", [5, 4]", "", "line 5: Core 1 is disconnected: .* from qubit 3 to 5"),
        ("[5, 4]", "[5, 6]", "line 6: An edge's qubit must be a whole number from 0 to 5"),
        ("[5, 4]", "[5, 5]", "line 6: The edge joins qubit 5 to itself"),
        ("[5, 4]", "[5]", "line 6: An edge is a pair"),
        ("[5, 4]", "[5, 2]", "line 6: Qubits 2 and 5 are on different cores"),
        ("[[3, 2]]", "[[3, 4]]", "line 7: Qubits 3 and 4 are on one core"),
        ("[[3, 2]]", "[]", "line 7: The network is disconnected"),
        ("[[3, 2]]", "3", "line 7: `inter_core_edges` must list pairs"),
        (", [6, 0.5]", "", "line 8: `node_positions` must list x and y for each of the 6"),
        ("[6, 0.5]", '[6, "up"]', "line 8: A position must be a number"),
    ],
)
def test_a_wrong_device_file_names_its_line_and_cause(read, old, new, cause):
    with pytest.raises(InputError, match=f"lab.yaml.*{cause}"):
        read(DEVICE.replace(old, new, 1))


@pytest.mark.skipif(not DEVICES.is_dir(), reason="no copy of TeleSABRE's devices in ../shared")
@pytest.mark.parametrize("name", ["A_grid_2_2_3_3", "B_grid_2_2_4_4", "H_grid_2_3_4_4"])
def test_telesabres_devices_read_as_they_are(name):
    device = json.loads((path := DEVICES / f"{name}.json").read_text("utf-8"))["device"]
    network = Network.from_file(path)
    size = network.chips[0].qubits
    inner = (
        [(size * i + a, size * i + b) for a, b in c.couplers] for i, c in enumerate(network.chips)
    )
    outer = [(size * a + on_a, size * b + on_b) for (a, b), (on_a, on_b) in network.ports]
    assert (network.qpus, network.qpus * size) == (device["num_cores"], device["num_qubits"])
    for found, key in (chain(*inner), "intra_core_edges"), (outer, "inter_core_edges"):
        assert set(found) == {tuple(sorted(edge)) for edge in device[key]}
