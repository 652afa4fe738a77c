"""Chips from Qiskit's backends and targets."""

import json
import pickle
from dataclasses import asdict
from math import nan, pi

import pytest
from qiskit.circuit import Gate, IfElseOp, Measure, Parameter
from qiskit.circuit.library import CXGate, CZGate, ECRGate, RXGate, RZZGate, SwapGate, SXGate, UGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, InstructionProperties, Target

from partitioner import InputError, InputWarning, Network
from partitioner.networks.chip import QubitFigures
from partitioner.networks.request import network_for
from tests.samples import needs_qiskit

U = UGate(*map(Parameter, "abc"))
RING = dict.fromkeys([(0, 1), (1, 2), (2, 3), (3, 0)], 0.01)


def target_of(*gates, qubits=4):
    """Each gate with its error on each of its qubits, or with None if it is global."""
    target = Target(num_qubits=qubits)
    for gate, errors in gates:
        own = errors and {on: InstructionProperties(error=error) for on, error in errors.items()}
        target.add_instruction(gate, own)
    return target


def chip_from(*gates):
    return Network.from_chips([target_of(*gates)]).chips[0]


def generic(seed=1):
    return GenericBackendV2(5, ["ecr", "rz", "sx", "x"], coupling_map=LINE, seed=seed)


LINE = CouplingMap.from_line(5, bidirectional=False)


def test_a_backend_gives_its_couplers_figures_and_gates():
    target, (chip,) = generic().target, Network.from_backends([generic()]).chips
    assert chip == Network.from_chips([target]).chips[0]
    assert chip.couplers == ((0, 1), (1, 2), (2, 3), (3, 4))
    assert chip.basis == ("ecr", "rz", "sx", "x")
    assert [chip.runs("ecr", 1, 2), chip.runs("ecr", 2, 1), chip.runs("x", 4)] == [1, 0, 1]
    ecr, measure = target["ecr"][2, 3], target["measure"][3,]
    assert chip.coupler_figures[2] == ((2, 3), ecr.duration, ecr.error)
    pulses = [target[name][3,] for name in ("sx", "x")]
    assert chip.qubit_figures[3] == QubitFigures(
        one_qubit_seconds=max(pulse.duration for pulse in pulses),
        one_qubit_error=max(pulse.error for pulse in pulses),
        measure_seconds=measure.duration,
        measure_error=measure.error,
        reset_seconds=target["reset"][3,].duration,
        coherence=target.qubit_properties[3].t2,
    )


def test_such_a_network_is_plain_data():
    link = [{"between": (0, 1), "ports": (4, 0)}]
    one, same, other = (Network.from_backends([generic(), generic(s)], link) for s in (1, 1, 2))
    assert one.chips[0].runs("ecr", 0, 1)  # which fills a cache
    assert len({one, same, pickle.loads(pickle.dumps(one)), other}) == 2
    assert json.loads(json.dumps(asdict(one), allow_nan=False))["chips"][1]["basis"][0] == "ecr"


def test_global_gates_couple_all_qubits_and_control_flow_couples_none():
    target = target_of((CXGate(), None), (U, None), (Measure(), None))
    (chip,) = (network := Network.from_chips([target])).chips
    assert (chip.all_to_all, chip.basis, chip.gate_qubits) == (True, ("cx", "u"), ())
    assert not network.has_figures
    target = target_of((CXGate(), RING), (U, None))
    target.add_instruction(IfElseOp, name="if_else")
    assert len(Network.from_chips([target]).chips[0].couplers) == 4


def test_a_missing_figure_is_left_to_the_hardware():
    chip = chip_from((CZGate(), RING | {(0, 1): None, (1, 2): nan}), (U, None))
    assert chip.coupler_figures == (((0, 3), None, 0.01), ((2, 3), None, 0.01))
    assert (len(chip.couplers), chip.qubit_figures) == (4, ())


def test_a_dead_coupler_or_direction_is_left_out():
    chip = chip_from((CXGate(), RING | {(0, 1): 1, (2, 1): 0.02, (1, 2): 1}))
    assert (chip.couplers, chip.dead) == (((0, 3), (1, 2), (2, 3)), ())
    assert (chip.runs("cx", 1, 2), chip.runs("cx", 2, 1)) == (False, True)
    assert chip.coupler_figures[1].error == 0.02


@pytest.mark.parametrize(
    "gates",
    [
        [(CZGate(), RING | {(0, 1): 1, (3, 0): 1})],
        [(CZGate(), {(1, 2): 0.1, (2, 3): 0.1})],
        [(CZGate(), RING), (SXGate(), {(q,): 1 if q == 0 else 0.1 for q in range(4)})],
        [(CZGate(), RING), (Measure(), {(q,): 1 if q == 0 else 0.1 for q in range(4)})],
        [(CZGate(), RING), (Measure(), {(q,): 0.1 for q in range(1, 4)})],
    ],
)
@pytest.mark.filterwarnings("ignore:.*are not used")
def test_a_dead_qubit_keeps_its_number_but_gives_no_room_and_is_no_port(gates):
    chips = [target_of(*gates), 3]
    with pytest.warns(InputWarning, match="QPU 0 has qubits that .* are not used: 0.$"):
        network = Network.from_chips(chips, [{"between": (0, 1), "ports": (3, 0)}])
    chip = network.chips[0]
    assert (chip.qubits, chip.dead, chip.couplers) == (4, (0,), ((1, 2), (2, 3)))
    assert network.capacities == (1, 1)
    with pytest.raises(InputError, match="they hold 4 beside the 2 for pairs"):
        network_for(5, network)
    with pytest.raises(InputError, match="Qubit 0 of QPU 0 is dead"):
        Network.from_chips(chips, [{"between": (0, 1), "ports": (0, 0)}])


def test_a_coupler_has_the_figures_of_the_gate_that_translations_use():
    chip = chip_from(
        (CZGate(), RING),
        (ECRGate(), {(0, 1): 0.001, (1, 2): 0.1}),
        (RZZGate(Parameter("t")), {(1, 2): 0.002}),
        (SwapGate(), {(2, 3): 0.0, (0, 2): 0.0}),
        (Gate("ms", 2, []), {(2, 3): 0.0}),
    )
    assert [own.error for own in chip.coupler_figures] == [0.001, 0.01, 0.01, 0.01]
    assert dict(chip.gate_qubits) == {
        "cz": ((1, 2), (2, 3), (3, 0)),
        "ecr": ((0, 1),),
        "rzz": ((1, 2),),
        "swap": ((2, 3),),
    }


def test_a_gate_that_qiskit_cannot_write_still_makes_a_coupler():
    chip = chip_from((Gate("cz", 2, []), RING), (RXGate(pi / 2), None))
    assert (len(chip.coupler_figures), chip.basis) == (4, ())


@needs_qiskit(2, "has no bounds on angles")
def test_a_gate_with_bounds_on_its_angle_is_not_written():
    target = target_of((CZGate(), RING))
    target.add_instruction(RZZGate(Parameter("t")), dict.fromkeys(RING), angle_bounds=[(0, pi / 2)])
    assert Network.from_chips([target]).chips[0].basis == ("cz",)


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        (Target(), "does not say how many qubits"),
        (target_of((U, None)), "no two working qubits"),
        (target_of((CZGate(), dict.fromkeys(RING, 1))), "no two working qubits"),
        (target_of((CZGate(), None), qubits=10_000), "from 1 to 1200, not 10000"),
    ],
)
def test_a_target_that_is_no_chip_is_refused(target, cause):
    with pytest.raises(InputError, match=cause):
        Network.from_backends([target])


def test_one_target_is_not_taken_for_a_list_of_chips():
    with pytest.raises(InputError, match="a list with a chip for each QPU"):
        Network.from_backends(generic().target)
