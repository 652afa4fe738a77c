"""Running `ebitlab` as a user types it, and reading what it prints."""

from typer.testing import CliRunner

from ebitlab.commands.cli import app


def command(line):
    return CliRunner().invoke(app, line.split())


def lines(done):
    """The printed figures, by their labels."""
    return {line[:22].strip(): line[22:] for line in done.stdout.splitlines()}
