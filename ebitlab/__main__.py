"""The process of the `ebitlab` command, and of `python -m ebitlab`."""

from partitioner.collecting import start_without_collecting


def main() -> None:
    start_without_collecting()
    from ebitlab.commands.cli import app

    app(prog_name="ebitlab")


if __name__ == "__main__":
    main()
