"""How a subcommand ends."""

from collections.abc import Callable

import typer


def finish(command: Callable[[], int]) -> None:
    """With its exit code, and bad input as one sentence."""
    from ebitlab.output.terminal import exit_code_of  # which is slow to import

    raise typer.Exit(exit_code_of(command))
