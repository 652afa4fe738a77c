"""The subcommands of `ebitlab challenge`. Each imports what it needs, so that help is instant."""

from pathlib import Path
from typing import Annotated

import typer

from ebitlab.commands.exiting import finish

app = typer.Typer(
    help="Enter any compiler for a frozen benchmark, and see the leaderboard.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@app.command()
def export(
    folder: Annotated[Path, typer.Argument(help="It may be new. Answers in it are kept.")],
    quick: Annotated[bool, typer.Option("--quick", help="Only ten small problems.")] = False,
) -> None:
    """Write a folder for each problem, with circuit.qasm and network.yaml."""
    from ebitlab.commands import challenge

    finish(lambda: challenge.export(folder, quick))


@app.command()
def score(
    folder: Annotated[Path, typer.Argument(help="What `export` wrote, with your answers.")],
    name: Annotated[str, typer.Option(help="The entry's. Its earlier rows are replaced.")],
    store: Annotated[Path, typer.Option(help="The folder for the rows.")] = Path("runs/local"),
) -> None:
    """Check each problem's distributed.qasm, save a row for it, and score the entry.

    Exit 0 once every problem has its row, whatever the verdicts, and 2 for bad input.
    """
    from ebitlab.commands import challenge

    finish(lambda: challenge.score(folder, name, store))


@app.command()
def board(
    store: Annotated[
        Path | None,
        typer.Argument(help="A store with entries of your own.", show_default="runs/local, if any"),
    ] = None,
    output: Annotated[
        str, typer.Option("--output", "-o", help="The page to write.")
    ] = "leaderboard.html",
) -> None:
    """Write the leaderboard as one self-contained HTML page."""
    from ebitlab.commands.report import write_leaderboard

    finish(lambda: write_leaderboard(store, output))
