"""The `ebitlab` command and its subcommands."""
