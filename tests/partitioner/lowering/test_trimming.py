"""`drop_idle` and `ignore_barriers`."""

import warnings

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

from partitioner import InputError, InputWarning, lower, partition
from partitioner.lowering.lower import wide_view
from tests import slow

ON_A_DEVICE = "OPENQASM 3.0; h $60; cx $60, $61; cx $61, $62; cx $62, $63;"


def quietly():
    return warnings.catch_warnings(action="error", category=InputWarning)


def test_idle_qubits_are_named_and_the_advice_can_be_followed():
    with pytest.warns(InputWarning, match="60 of the 64 qubits are idle.*drop_idle"):
        assert partition(ON_A_DEVICE, 2).ebits == 0
    with pytest.raises(InputError, match="leave out the 60 idle ones with drop_idle"):
        partition(ON_A_DEVICE, 2, capacity=3)
    for given in (ON_A_DEVICE, lower(ON_A_DEVICE)):
        with quietly():
            result = partition(given, 2, drop_idle=True)
        assert (result.ebits, result.kept_qubits) == (1, (60, 61, 62, 63))
        assert result.verify(result.to_qasm()).simulated or given is not ON_A_DEVICE
    places = zip(range(60, 64), result.initial_layout, strict=True)
    assert all(f"qubit {qubit} starts on {place} " in result.to_qasm() for qubit, place in places)


def test_a_circuit_scheduled_for_a_device_keeps_only_the_qubits_that_it_uses():
    circuit = QuantumCircuit(6)
    circuit.h(0)
    circuit.cx(range(5), range(1, 6))
    circuit.measure_all()
    device = GenericBackendV2(127, coupling_map=CouplingMap.from_line(127), seed=0)
    wide = transpile(circuit, device, scheduling_method="alap", seed_transpiler=0)
    result = partition(wide, 2, drop_idle=True, ignore_barriers=True)
    assert (result.ebits, result.verify().simulated) == (1, True)
    assert result.kept_qubits == tuple(sorted(wide.layout.final_index_layout()))


@pytest.mark.parametrize("seed", range(8))
def test_it_is_as_if_the_idle_qubits_and_the_barriers_had_never_been_there(seed):
    rng, bare = np.random.default_rng(seed), random_circuit(5, 4, seed=seed)
    bare.swap(0, 1)
    bare.mcx([0, 1, 2, 3], 4)
    bare.mcry(0.3, [0, 1, 2], 3)
    kept, padded = sorted(rng.permutation(9)[:5].tolist()), QuantumCircuit(9)
    for step in bare.data:
        padded.append(step.operation, [kept[bare.find_bit(qubit).index] for qubit in step.qubits])
        padded.barrier(rng.permutation(9)[:3].tolist())
        padded.delay(10, int(rng.integers(9)))
    padded.global_phase = bare.global_phase
    wanted, found = lower(bare), lower(padded, drop_idle=True, ignore_barriers=True)
    assert (found.content_hash, found.kept_qubits) == (wanted.content_hash, tuple(kept))
    assert wide_view(found).content_hash == wide_view(wanted).content_hash
    with_barriers = lower(padded, drop_idle=True)
    assert with_barriers.operations.barriers
    assert np.allclose(slow.unitary(with_barriers), slow.unitary(wanted))
    again = partition(with_barriers, 2, ignore_barriers=True)
    assert (again.kept_qubits, again.circuit.operations.barriers) == (tuple(kept), {})
    assert again.verify().simulated


def test_a_qubit_that_is_only_swapped_measured_or_reset_is_not_idle():
    text = "OPENQASM 3; bit c; swap $1, $3; c = measure $4; reset $6; id $7; barrier $0, $8;"
    assert lower(text, drop_idle=True).kept_qubits == (1, 3, 4, 6)
    undone = partition("OPENQASM 3; h $0; cx $0, $1; x $3; x $3;", 2, drop_idle=True)
    assert (undone.kept_qubits, undone.verify().simulated) == ((0, 1), True)
    with pytest.raises(InputError, match="Every qubit is idle"):
        lower(QuantumCircuit(2), drop_idle=True)


@pytest.mark.parametrize("setting", ["drop_idle", "ignore_barriers"])
def test_a_word_is_not_taken_for_true(setting):
    for given in (ON_A_DEVICE, lower(ON_A_DEVICE)):
        with pytest.raises(InputError, match=f"{setting} must be true or false"):
            partition(given, 2, **{setting: "no"})


def test_barriers_are_mentioned_only_in_the_middle_of_a_circuit():
    circuit = QuantumCircuit(4)
    circuit.barrier()
    circuit.cx(0, [1, 2, 3])
    with quietly():
        partition(circuit.measure_all(inplace=False), 2)
    with pytest.warns(InputWarning, match="has 1 barrier .*ignore_barriers"):
        partition(circuit.compose(circuit), 2)
    with quietly():
        partition(circuit.compose(circuit), 2, ignore_barriers=True)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::partitioner.InputWarning")
def test_stims_ticks_cost_a_surface_code_nothing_once_they_are_ignored():
    code = stim.Circuit.generated("surface_code:rotated_memory_z", distance=7, rounds=7)
    untimed = stim.Circuit("\n".join(x for x in str(code).splitlines() if "TICK" not in x))
    ticking = partition(code, 2).ebits
    ignored = partition(code, 2, ignore_barriers=True).ebits
    assert ignored == partition(untimed, 2).ebits <= 45 < ticking
