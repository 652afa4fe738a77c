"""The names that our files keep for themselves."""

import re

from partitioner.circuit.layered import LayeredCircuit, parameters_of
from partitioner.distributed.names import WIDE_NAMES, Renamed, valid_names

OUR_NAMES = re.compile(r"epr|qpu\d+_(data|comm)")


def names_in_file(circuit: LayeredCircuit) -> Renamed:
    """The new names of the input's registers and parameters."""

    def is_ours(name: str) -> bool:
        return bool(OUR_NAMES.fullmatch(name) or (name in WIDE_NAMES and len(circuit.wide.rows)))

    return valid_names([name for name, _ in circuit.registers], parameters_of(circuit), is_ours)
