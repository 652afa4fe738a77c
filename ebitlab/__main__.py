"""`python -m ebitlab`, for where the command is not on the path."""

from ebitlab.commands.cli import app

app(prog_name="ebitlab")
