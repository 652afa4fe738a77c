"""The files that a command is to write: all of them, or none."""

import os
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from ebitlab.analysis.words import joined
from ebitlab.commands.machine import Machine
from ebitlab.output.files import check_destination, check_picture_name, picture_bytes, write_files
from partitioner import InputError, Result
from partitioner.extraction.programs import program_names
from partitioner.native.circuit import check_native
from partitioner.result import NO_PROGRAMS

_VIEWS = ("placement", "timeline", "device")


@dataclass(frozen=True)
class Outputs:
    """The options `-o`, `--plot`, `--view`, `--programs` and `--native`."""

    circuit: str | None
    plot: str | None
    view: str | None
    programs: str | None
    native: bool = False

    def view_on(self, machine: Machine) -> str:
        """What the picture shows."""
        usual = "device" if machine.device else "timeline" if machine.is_timed else "placement"
        return self.view or usual

    def check(self, file: Path, machine: Machine, qpus: int) -> None:
        """Find out before the work, not after it."""
        if self.plot is not None:
            check_picture_name(self.plot)
        self._check_view(machine)
        self._check_native(machine)
        inputs = {file: "the input", machine.hardware: "the hardware"}
        inputs[machine.network if machine.is_file else None] = "the network"
        taken = {os.path.realpath(name): use for name, use in inputs.items() if name}
        new_folder = self._new_folder()
        inside = [f"{self.programs}/{x}" for x in program_names(qpus)] if self.programs else []
        for name in (self.circuit, self.plot, new_folder, *inside):
            if name is None:
                continue
            if name == "-":
                raise InputError(
                    "Cannot write -: standard output carries the report, so name a file."
                )
            if use := taken.get(os.path.realpath(name)):
                raise InputError(f"Cannot write {Path(name)}: it is also {use}.")
            taken[os.path.realpath(name)] = "the output"
            if not (
                new_folder and os.path.realpath(Path(name).parent) == os.path.realpath(new_folder)
            ):
                check_destination(name)

    def check_without_placement(self, machine: Machine) -> None:
        """For a method that compiles."""
        if self.programs is not None:
            raise InputError(NO_PROGRAMS)
        if self.plot is not None and self.view_on(machine) == "placement":
            others = "the device, or " * bool(machine.device) + "a timeline"
            needs = "" if machine.is_timed else ", which needs --hardware"
            raise InputError(
                f"This method compiles a circuit, so there is no placement to draw, "
                f"only {others}{needs}."
            )

    def write(self, result: Result, machine: Machine, files: dict[Path, bytes]) -> list[str]:
        """`files` has the circuit's. Return any warnings."""
        if self.plot:
            views = (result.draw, result.draw_timeline, result.draw_device)
            figure = views[_VIEWS.index(self.view_on(machine))]()
            files[Path(self.plot)] = picture_bytes(figure, self.plot)
        if self.programs is None:
            write_files(files)
            return []
        folder, programs = Path(self.programs), result.to_programs(native=self.native)
        with suppress(OSError):  # writing into it will fail too, and say why
            folder.mkdir(exist_ok=True)
        write_files(files | {folder / name: text.encode() for name, text in programs.items()})
        others = sorted({path.name for path in folder.glob("qpu*.qasm")} - programs.keys())
        stale = ", ".join(name for name in others if re.fullmatch(r"qpu\d+\.qasm", name))
        return [f"{folder} still has {stale} from another run."] if stale else []

    def _check_view(self, machine: Machine) -> None:
        if self.view not in (None, *_VIEWS):
            raise InputError(f"Unknown view {self.view!r}: choose {joined(_VIEWS, 'or')}.")
        if self.view and self.plot is None:
            raise InputError("--view is a setting of --plot.")
        if self.view == "timeline" and not machine.is_timed:
            raise InputError("A timeline needs --hardware.")
        if self.view == "device" and not machine.device:
            raise InputError("The device view needs a --network of chips.")

    def _check_native(self, machine: Machine) -> None:
        if not self.native:
            return
        if self.circuit is None and self.programs is None:
            raise InputError("--native is a setting of -o and --programs.")
        check_native(machine.sized_for(qubits=0))

    def _new_folder(self) -> str | None:
        """That of the programs, if it has yet to be made."""
        if self.programs == "":
            raise InputError("--programs needs the name of a folder.")
        if self.programs is None or os.path.isdir(self.programs):  # noqa: PTH112 (never raises)
            return None
        if os.path.lexists(self.programs):
            raise InputError(f"Cannot write into {self.programs}: it is not a folder.")
        return str(Path(self.programs))
