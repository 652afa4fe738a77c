"""The `ebitlab` command. Each subcommand imports what it needs, so that help is instant."""

from pathlib import Path
from typing import Annotated

import typer

from ebitlab import __version__
from ebitlab.commands import challenge_cli
from ebitlab.commands.exiting import finish
from ebitlab.tracking import EBITS_TOLERANCE, TIME_TOLERANCE

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.add_typer(challenge_cli.app, name="challenge")


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"ebitlab {__version__}")
        raise typer.Exit()


@app.callback()
def ebitlab(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Partition quantum circuits over several QPUs, and benchmark the methods that do so."""


@app.command(
    context_settings={"allow_extra_args": True, "ignore_unknown_options": True},
    add_help_option=False,
)
def run(context: typer.Context) -> None:
    """Run a cell or a sweep, as in: ebitlab run -m circuit=qv qpus=2,4"""
    from ebitlab.sweep.main import main

    raise typer.Exit(main(context.args))


_Capacity = Annotated[
    str | None,
    typer.Option(
        help="Data qubits on each QPU: one number, or one per QPU as in 5,3,3.",
        show_default="qubits // qpus + 1",
    ),
]
_CommQubits = Annotated[
    str | None,
    typer.Option(
        help="Communication qubits on each QPU: one number from 2, or one per QPU. "
        "On chips, the qubits that a placement leaves free.",
        show_default="no limit, or 2 on chips",
    ),
]
_QpuQubits = Annotated[
    str | None,
    typer.Option(
        help="Each QPU's qubits in all, for data and copies alike, in place of --capacity and "
        "--comm-qubits: one number, or one per QPU as in 7,5,5."
    ),
]
_Channels = Annotated[
    int | None,
    typer.Option(help="The pairs that every link makes at once.", show_default="1, or a file's"),
]
_Hardware = Annotated[
    str | None,
    typer.Option(
        help="trapped_ions, neutral_atoms, superconducting, or a YAML or JSON file: "
        "adds the duration and the fidelity."
    ),
]
_UPhase = Annotated[
    str | None,
    typer.Option(
        help="Whose global phase OpenQASM 3's U has: qiskit or spec.",
        show_default="qiskit, with a warning where it matters",
    ),
]
_File = Annotated[Path, typer.Argument(help="An OpenQASM 2, OpenQASM 3 or QPY file.")]
_GatesPerCopy = Annotated[
    int | None,
    typer.Option(help="The most two-qubit gates that one copy may serve.", show_default="no limit"),
]
_Method = Annotated[
    str, typer.Option(help="resynth, anneal, exact, mlfm_r, …, or your own YAML file.")
]
_Seed = Annotated[int, typer.Option(help="The source of every random choice.")]
_DropIdle = Annotated[
    bool, typer.Option("--drop-idle", help="Leave out the qubits on which nothing acts.")
]
_IgnoreBarriers = Annotated[
    bool, typer.Option("--ignore-barriers", help="Leave out barriers and delays.")
]
_Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
_NETWORKS = (
    "all_to_all, line, ring, grid, star; the devices grid_chips and heavy_hex_chips; "
    "or a YAML or JSON file."
)


@app.command()
def partition(
    file: _File,
    qpus: Annotated[
        int | None,
        typer.Option(help="The number of QPUs, from 1 to 64, unless a file or a list gives them."),
    ] = None,
    capacity: _Capacity = None,
    network: Annotated[str, typer.Option(help=_NETWORKS)] = "all_to_all",
    comm_qubits: _CommQubits = None,
    qpu_qubits: _QpuQubits = None,
    gates_per_copy: _GatesPerCopy = None,
    channels: _Channels = None,
    hardware: _Hardware = None,
    minimise: Annotated[
        str, typer.Option(help="ebits, or with --hardware time or error.")
    ] = "ebits",
    method: _Method = "resynth",
    effort: Annotated[
        float | None,
        typer.Option(help="More gives the search more time, for fewer e-bits.", show_default="1"),
    ] = None,
    seed: _Seed = 0,
    lowering: Annotated[str, typer.Option(help="native, or paper for its gate counts.")] = "native",
    u_phase: _UPhase = None,
    drop_idle: _DropIdle = False,
    ignore_barriers: _IgnoreBarriers = False,
    output: Annotated[
        str | None, typer.Option("--output", "-o", help="Write the distributed OpenQASM 3 here.")
    ] = None,
    plot: Annotated[str | None, typer.Option(help="Draw it into this PNG, SVG or PDF.")] = None,
    view: Annotated[
        str | None,
        typer.Option(
            help="What --plot draws: placement, timeline or device.",
            show_default="device on chips, or else timeline with --hardware",
        ),
    ] = None,
    programs: Annotated[
        str | None,
        typer.Option(help="Write each QPU's own program, and the timeline, into this folder."),
    ] = None,
    native: Annotated[
        bool, typer.Option("--native", help="Write -o and --programs in the chips' native gates.")
    ] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Prove the circuit right first.")
    ] = False,
    as_json: _Json = False,
) -> None:
    """Distribute the circuit in FILE, and say what it costs."""
    from ebitlab.commands.machine import Machine
    from ebitlab.commands.outputs import Outputs
    from ebitlab.commands.partition import Reading, Request, distribute

    machine = Machine(
        qpus, capacity, network, comm_qubits, hardware, qpu_qubits, gates_per_copy, channels
    )
    outputs = Outputs(output, plot, view, programs, native)
    reading = Reading(lowering, u_phase, drop_idle, ignore_barriers)
    request = Request(
        file, reading, machine, minimise, method, effort, seed, outputs, verify, as_json
    )
    raise typer.Exit(distribute(request))


@app.command()
def check(
    original: Annotated[Path, typer.Argument(help="The input: OpenQASM 2, OpenQASM 3 or QPY.")],
    distributed: Annotated[
        Path,
        typer.Argument(help="OpenQASM with registers qpuN, pairs named epr, and layout comments."),
    ],
    qpus: Annotated[
        int | None, typer.Option(help="The number of QPUs.", show_default="the circuit's")
    ] = None,
    capacity: _Capacity = None,
    network: Annotated[str | None, typer.Option(help=_NETWORKS)] = None,
    comm_qubits: _CommQubits = None,
    qpu_qubits: _QpuQubits = None,
    gates_per_copy: Annotated[
        int | None,
        typer.Option(help="Say whether any copy serves more gates. The verdict stays as it is."),
    ] = None,
    channels: _Channels = None,
    hardware: _Hardware = None,
    plot: Annotated[str | None, typer.Option(help="Draw it into this PNG, SVG or PDF.")] = None,
    view: Annotated[
        str | None,
        typer.Option(
            help="What --plot draws: timeline, on --hardware, or device.",
            show_default="device on chips",
        ),
    ] = None,
    u_phase: _UPhase = None,
    as_json: _Json = False,
) -> None:
    """Judge whether DISTRIBUTED does what ORIGINAL does, and say what it costs.

    Links and sizes are checked only if --qpus, --capacity, --network, --comm-qubits or
    --qpu-qubits is given. On chips, so are couplers and ports.
    Exit 0 if it is proved or tested, 1 if it is wrong, 2 for bad input, and 3 if it is undecided.
    """
    from ebitlab.commands.check import Request, judge
    from ebitlab.commands.machine import Machine

    machine = Machine(
        qpus, capacity, network, comm_qubits, hardware, qpu_qubits, gates_per_copy, channels
    )
    raise typer.Exit(judge(Request(original, distributed, machine, u_phase, plot, view, as_json)))


_History = Annotated[Path, typer.Option(help="The folder of tracked runs.")]
_HISTORY, _STORE = Path("runs/history"), Path("runs/local")


@app.command()
def size(
    file: _File,
    qpus: Annotated[
        str | None,
        typer.Option(
            help="The numbers of QPUs to try.", show_default="2,3,4,6,8, up to half the qubits"
        ),
    ] = None,
    qpu_qubits: Annotated[
        str | None,
        typer.Option(
            help="The sizes of a QPU to try, as in 10,12,16.",
            show_default="the least that fits, and 1, 2 and 4 more",
        ),
    ] = None,
    hardware: Annotated[
        str,
        typer.Option(help="trapped_ions, neutral_atoms, superconducting, or a YAML or JSON file."),
    ] = "trapped_ions",
    fidelity: Annotated[
        str | None, typer.Option(help="A target: the least fidelity, as in 0.9 or 90%.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(help="A target: the longest duration, as in 0.02 or 20ms.")
    ] = None,
    network: Annotated[
        str, typer.Option(help="all_to_all, line, ring, grid or star.")
    ] = "all_to_all",
    gates_per_copy: _GatesPerCopy = None,
    channels: Annotated[
        int | None, typer.Option(help="The pairs that every link makes at once.", show_default="1")
    ] = None,
    minimise: Annotated[str, typer.Option(help="ebits, time or error.")] = "ebits",
    method: _Method = "resynth",
    seed: _Seed = 0,
    drop_idle: _DropIdle = False,
    ignore_barriers: _IgnoreBarriers = False,
    store: Annotated[
        Path, typer.Option(help="The folder that keeps the rows, and from which it resumes.")
    ] = _STORE,
    plot: Annotated[str | None, typer.Option(help="Draw them into this PNG, SVG or PDF.")] = None,
    all_machines: Annotated[
        bool, typer.Option("--all", help="List the machines that are beaten too.")
    ] = False,
    as_json: _Json = False,
) -> None:
    """Find the machines for the circuit in FILE that no other beats.

    With a target, say what pair error and pair rate each machine needs.
    """
    from ebitlab.commands.size import choose

    settings = {
        "qpus": qpus,
        "qpu_qubits": qpu_qubits,
        "hardware": hardware,
        "fidelity": fidelity,
        "duration": duration,
        "network": network,
        "gates_per_copy": gates_per_copy,
        "channels": channels,
        "minimise": minimise,
        "method": method,
        "seed": seed,
        "drop_idle": drop_idle,
        "ignore_barriers": ignore_barriers,
        "store": store,
    }
    finish(lambda: choose(file, settings, plot, all_machines, as_json))


@app.command()
def results(
    store: Annotated[Path, typer.Argument(help="A store's folder, or one of its files.")] = _STORE,
    where: Annotated[
        list[str] | None,
        typer.Option(help="Keep rows with column=value or column=a,b. Repeatable."),
    ] = None,
    columns: Annotated[str | None, typer.Option(help="The columns to show, as a,b,c.")] = None,
    summary: Annotated[bool, typer.Option("--summary", help="Average over seeds.")] = False,
    by_method: Annotated[
        bool,
        typer.Option(
            "--by-method",
            help="Circuits × methods: mean ± standard deviation over seeds, and the best in bold.",
        ),
    ] = False,
    value: Annotated[
        str | None,
        typer.Option(
            help="What --by-method shows: ebits, seconds, peak_comm_qubits, physical_qubits, "
            "most_gates_per_copy, teleportations, distributed_depth, swaps, two_qubit_depth, "
            "duration_seconds, fidelity or loss.",
            show_default="ebits",
        ),
    ] = None,
    all_versions: Annotated[
        bool,
        typer.Option(
            "--all-versions", help="Average each version of the code, not just the latest."
        ),
    ] = False,
    mix_versions: Annotated[
        bool, typer.Option("--mix-versions", help="Average over versions of the code too.")
    ] = False,
    form: Annotated[
        str | None, typer.Option("--format", help="table, csv, markdown or latex.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write this .csv, .md or .tex file.")
    ] = None,
) -> None:
    """List, filter, average or export the rows of a store."""
    from ebitlab.commands import stores

    def show() -> int:
        view = stores.View(
            where=where or [],
            columns=columns,
            summary=summary,
            by_method=by_method,
            value=value,
            all_versions=all_versions,
            mix_versions=mix_versions,
        )
        return stores.results(store, view, form, output)

    finish(show)


@app.command()
def report(
    store: Annotated[
        Path | None,
        typer.Argument(
            help="A store's folder, or one of its files.",
            show_default="runs/local, or else runs/reference",
        ),
    ] = None,
    output: Annotated[
        str, typer.Option("--output", "-o", help="The page to write.")
    ] = "report.html",
    figures: Annotated[
        Path | None, typer.Option(help="Also write each figure into this folder, as PDF and PNG.")
    ] = None,
    reference: Annotated[
        bool, typer.Option("--reference", help="Report the results that come with ebitlab.")
    ] = False,
) -> None:
    """Write one self-contained HTML page about a store."""
    from ebitlab.commands.report import write_report

    finish(lambda: write_report(store, output, figures, reference))


@app.command()
def merge(
    sources: Annotated[list[Path], typer.Argument(help="Stores, which are left as they are.")],
    into: Annotated[Path, typer.Option(help="The store that gains their rows. It may be new.")],
) -> None:
    """Add the rows of other stores to one, each cell once."""
    from ebitlab.commands import stores

    finish(lambda: stores.merge(into, sources))


@app.command()
def compact(store: Annotated[Path, typer.Argument(help="A store's folder.")] = _STORE) -> None:
    """Pack a store's rows into a few files."""
    from ebitlab.commands import stores

    finish(lambda: stores.compact(store))


@app.command()
def track(
    overrides: Annotated[
        list[str] | None,
        typer.Argument(
            help="Your own methods or suite, as for `ebitlab run -m`: method=mine circuit=file "
            "circuit.path=FOLDER. The run is then filed under the commit of your repository.",
            show_default=False,
        ),
    ] = None,
    config_dir: Annotated[
        Path | None, typer.Option("--config-dir", "-cd", help="The folder of your own configs.")
    ] = None,
    history: _History = _HISTORY,
    rerun: Annotated[bool, typer.Option("--rerun", help="Run cells that it has again.")] = False,
    check: Annotated[
        bool, typer.Option("--check", help="Then compare counts with runs/baseline.parquet.")
    ] = False,
    update_baseline: Annotated[
        bool, typer.Option("--update-baseline", help="Then make this run that baseline.")
    ] = False,
) -> None:
    """Run the bundled suite or your own, and add it to the history."""
    from ebitlab.tracking import suite

    finish(lambda: suite.track(overrides or [], config_dir, history, rerun, check, update_baseline))


@app.command()
def compare(
    base: Annotated[str, typer.Argument(help="A store, STORE@VERSION, or a tracked commit.")],
    new: Annotated[str, typer.Argument(help="The same.")],
    history: _History = _HISTORY,
    markdown: Annotated[bool, typer.Option("--markdown", help="Print Markdown.")] = False,
    ebits_tolerance: Annotated[
        float,
        typer.Option(help="The rise that still passes, also in SWAPs, depth, duration or loss."),
    ] = EBITS_TOLERANCE,
    time_tolerance: Annotated[float, typer.Option(help="The same for run time.")] = TIME_TOLERANCE,
    times: Annotated[bool, typer.Option(help="Compare times too.")] = True,
) -> None:
    """Compare two sets of results by what they minimised.

    Exit 1 on a regression, or a failed or missing cell.
    """
    from ebitlab.tracking.history import rows_named
    from ebitlab.tracking.verdict import report

    tolerances = (ebits_tolerance, time_tolerance if times else None)
    finish(
        lambda: report(rows_named(base, history), rows_named(new, history), *tolerances, markdown)
    )


@app.command()
def chart(
    history: _History = _HISTORY,
    machine: Annotated[
        str | None, typer.Option(help="Whose runs to draw.", show_default="this one")
    ] = None,
    output: Annotated[
        str, typer.Option("--output", "-o", help="The PNG, SVG or PDF to write.")
    ] = "history.png",
) -> None:
    """Draw what was minimised, and the run time, over the tracked commits."""
    from ebitlab.commands import chart

    finish(lambda: chart.chart(history, machine, output))
