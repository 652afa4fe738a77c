"""`ebitlab check`: a verdict on anyone's distributed circuit, and what that circuit costs."""

import json
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ebitlab.commands.machine import Machine
from ebitlab.commands.outputs import Outputs
from ebitlab.commands.words import verdict_in_words
from ebitlab.output.compiling import announce_compiling
from ebitlab.output.files import picture_bytes, write_files
from ebitlab.output.terminal import (
    FAILED,
    REFUSED,
    announce_warnings,
    plain_console,
    say,
)
from ebitlab.store.network import network_columns, routing_columns
from ebitlab.store.timing import hardware_name, timing_columns
from partitioner import DistributedCircuit, Hardware, InputError, Network, check
from partitioner.api import hardware_for
from partitioner.checking.verdict import PROVED, TESTED, UNDECIDED, WRONG
from partitioner.networks.hardware import hardware_of
from partitioner.networks.request import network_for
from partitioner.reading.files import read_circuit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXIT_CODES = {PROVED: 0, TESTED: 0, WRONG: FAILED, UNDECIDED: 3}


@dataclass(frozen=True)
class Request:
    """The command's arguments."""

    original: Path
    distributed: Path
    machine: Machine
    u_phase: str | None
    plot: str | None
    view: str | None
    as_json: bool


def judge(request: Request) -> int:
    """Carry the request out, and return the exit code."""
    try:
        with announce_compiling(), announce_warnings(say):
            report, is_drawn = _carry_out(request)
    except InputError as error:
        say(f"Error: {error}")
        return REFUSED
    except Exception as error:  # Python's own exit code would say that the circuit is wrong
        say(f"The check itself failed, so there is no verdict. {type(error).__name__}: {error}")
        return _EXIT_CODES[UNDECIDED]
    if request.as_json:
        sys.stdout.write(json.dumps(report) + "\n")
    else:
        plot = request.plot if is_drawn else None
        words = verdict_in_words(request.machine, plot, report)
        plain_console(stderr=False).print(words, soft_wrap=True)
    return _EXIT_CODES[report["verdict"]]


def _carry_out(request: Request) -> tuple[dict[str, Any], bool]:
    """The report, and whether a picture was written."""
    machine = request.machine
    given = None if machine.hardware is None else hardware_of(machine.hardware)
    view = _checked_view(request)  # before a large circuit is read
    original = read_circuit(request.original, request.u_phase)
    distributed = DistributedCircuit.from_file(request.distributed, u_phase=request.u_phase)
    network = _network(machine, distributed)
    found = check(original, distributed, network)
    final = distributed.final_layout or found.final_layout
    hardware = given if network is None else hardware_for(given, network)
    links = network or _all_links(machine, distributed)
    timed = _timed(request, distributed, hardware, links) if hardware else {}
    figure = None
    if view == "timeline" and hardware and timed:
        figure = distributed.draw_timeline(hardware, links)
    elif view == "device" and network:
        figure = _device(distributed, network)
    if request.plot and figure:
        write_files({Path(request.plot): picture_bytes(figure, request.plot)})
    return {
        "verdict": found.verdict,
        "checked_by": found.checked_by,
        "reason": found.reason,
        "ebits": found.ebits,
        "qubits": original.num_qubits,
        "qpus": distributed.qpus,
        **(network_columns(network) if network else {}),
        **({"channels": list(links.channels)} if links and links.channels else {}),
        **_gates_per_copy(found.most_gates_per_copy, machine.gates_per_copy),
        "comm_qubits_used": distributed.comm_qubits,
        "physical_qubits": distributed.physical_qubits,
        **routing_columns(distributed, network),
        **timed,
        "initial_layout": _named(distributed, distributed.initial_layout),
        "final_layout": final and _named(distributed, final),
    }, figure is not None


def _checked_view(request: Request) -> str | None:
    """What is to be drawn, once the options are known to be in order."""
    machine = request.machine
    machine.check_options()
    if machine.device and machine.comm_qubits is not None:
        raise InputError("A circuit may use any qubit of a chip, so leave out --comm-qubits.")
    if request.view not in (None, "timeline", "device"):
        raise InputError(f"Unknown view {request.view!r}: choose timeline or device.")
    view = request.view or (request.plot and ("device" if machine.device else "timeline"))
    for file in (request.original, request.distributed):
        Outputs(None, request.plot, view, None).check(file, machine, qpus=0)
    return view


def _network(machine: Machine, distributed: DistributedCircuit) -> Network | None:
    """The circuit gives what the options leave out: its QPUs, and the input qubits that it kept."""
    if not machine.has_network:
        return None
    machine = replace(machine, gates_per_copy=None)  # it is reported, and is no rule
    if machine.device:  # a circuit may fill its chips, and the check says if it overfills one
        return machine.device
    if machine.given_qpus is None and not machine.is_file:
        machine = replace(machine, qpus=distributed.qpus)
    qubits = sum(qubit is not None for qubit in distributed.initial_layout)
    empty = machine.sized_for(qubits=0)
    if empty.qpu_qubits:  # as on chips, the check says if a QPU is overfilled
        return empty
    return machine.sized_for(qubits)


def _all_links(machine: Machine, distributed: DistributedCircuit) -> Network | None:
    """`--channels` alone changes the timing, and asks for no check of links or sizes."""
    if machine.channels is None:
        return None
    return network_for(0, distributed.qpus, channels=machine.channels)


def _gates_per_copy(most: int | None, limit: int | None) -> dict[str, Any]:
    if limit is None:
        return {"most_gates_per_copy": most}
    is_within = None if most is None else most <= limit
    return {
        "gates_per_copy": limit,
        "most_gates_per_copy": most,
        "within_gates_per_copy": is_within,
    }


def _timed(
    request: Request, distributed: DistributedCircuit, hardware: Hardware, network: Network | None
) -> dict[str, Any]:
    try:
        timing = distributed.timing(hardware, network)
    except InputError as error:  # the verdict stands
        has_device = network and network.chips and request.view != "timeline"
        lacking = "not timed" if has_device else "neither timed nor drawn"
        say(f"Warning: The circuit is {lacking}. {error}")
        return {}
    name = hardware_name(request.machine.hardware, network)
    return {"qpu_hardware": name, **timing_columns(timing)}


def _device(distributed: DistributedCircuit, network: Network) -> "Figure | None":
    from partitioner.drawing.device import draw_device  # Matplotlib is slow to import

    try:
        return draw_device(distributed, network)
    except InputError as error:  # the verdict stands
        say(f"Warning: The circuit is not drawn. {error}")
        return None


def _named(distributed: DistributedCircuit, layout: tuple[int | None, ...]) -> list[str | None]:
    return [None if qubit is None else distributed.name_of(qubit) for qubit in layout]
