"""The names that our files keep for themselves."""

from partitioner.circuit.layered import LayeredCircuit, parameters_of
from partitioner.circuit.to_qiskit import OUR_NAMES
from partitioner.distributed.names import WIDE_NAMES, Renamed, valid_names


def names_in_file(circuit: LayeredCircuit) -> Renamed:
    """The new names of the input's registers and parameters."""

    def is_ours(name: str) -> bool:
        return bool(OUR_NAMES.fullmatch(name) or (name in WIDE_NAMES and len(circuit.wide.rows)))

    return valid_names([name for name, _ in circuit.registers], parameters_of(circuit), is_ours)
