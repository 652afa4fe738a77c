"""From a command line to Hydra, and from its errors to one sentence each."""

import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import hydra
from hydra.errors import HydraException
from omegaconf import DictConfig
from omegaconf.errors import OmegaConfBaseException
from yaml import YAMLError

from ebitlab import configs
from ebitlab.cells.building import yaml_error
from ebitlab.output.terminal import FAILED, INTERRUPTED, REFUSED, exit_code_of, say
from ebitlab.store.schema import Row
from ebitlab.sweep.arguments import for_hydra
from ebitlab.sweep.complaints import complaint
from ebitlab.sweep.experiments import one_by_one
from ebitlab.sweep.launch import close_runners
from ebitlab.sweep.lifetime import RefusedSweep, Sweep
from ebitlab.sweep.precedence import users_first


def main(arguments: Sequence[str], *, table: bool = True, rows: list[Row] | None = None) -> int:
    """Run a command line of Hydra flags and overrides, add its `rows`, and return its exit code."""
    return exit_code_of(lambda: _one_after_another(one_by_one(arguments), table, rows))


def _one_after_another(
    commands: dict[str | None, list[str]], table: bool, rows: list[Row] | None
) -> int:
    worst = 0
    with _scratch() as scratch:
        for number, (experiment, command) in enumerate(commands.items(), 1):
            if len(commands) > 1:
                say(f"Experiment {number} of {len(commands)}: {experiment}")
            sweep = Sweep(scratch, is_first=number == 1)
            worst = max(worst, _sweep(sweep, command, table and len(commands) == 1))
            if rows is not None:
                rows += sweep.board.rows
            if worst == INTERRUPTED:
                break
    return worst


@contextmanager
def _scratch() -> Iterator[Path]:
    """A folder for one command, which leaves neither it nor a worker behind."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            yield Path(folder).resolve()
        finally:
            close_runners()


def _sweep(sweep: Sweep, arguments: Sequence[str], table: bool) -> int:
    try:
        with sweep.running():
            _run(sweep, arguments)
    except KeyboardInterrupt:
        sweep.board.summarise(table)
        sweep.board.say("Interrupted. The same command goes on from here.")
        return INTERRUPTED
    return sweep.board.summarise(table)


def _run(sweep: Sweep, arguments: Sequence[str]) -> None:
    launch, complain = sweep.launch, sweep.board.complain

    @hydra.main(config_path=str(configs.FOLDER), config_name="config", version_base="1.3")
    def task(config: DictConfig) -> str | None:
        return launch.run_job(config)

    try:
        with _hydra_process(arguments), users_first(arguments):
            task()
    except (HydraException, OmegaConfBaseException) as error:
        complain(complaint(error), REFUSED)
    except RefusedSweep as error:
        complain(str(error), REFUSED)
    except YAMLError as error:
        complain(str(yaml_error(error)), REFUSED)
    except UnicodeDecodeError:
        complain("A config file is not UTF-8 text: save it as UTF-8.", REFUSED)
    except Exception as error:
        if str(error).startswith("Config group override"):
            complain(
                "A method, circuit or network is chosen by its name: add --help to list them.",
                REFUSED,
            )
        elif sweep.fans_out or isinstance(error, OSError):
            cause = str(error).strip().partition("\n")[0].rstrip(".:")
            complain(
                f"The launcher stopped ({type(error).__name__}: {cause}), so cells may be "
                "missing: the same command runs those.",
                FAILED,
            )
        else:
            raise


@contextmanager
def _hydra_process(arguments: Sequence[str]) -> Iterator[None]:
    """Hydra takes its arguments, and whether to raise its errors, from the process."""
    argv, full_error = sys.argv, os.environ.get("HYDRA_FULL_ERROR", "0")
    sys.argv, os.environ["HYDRA_FULL_ERROR"] = [argv[0], *for_hydra(arguments)], "1"
    try:
        yield
    finally:
        sys.argv, os.environ["HYDRA_FULL_ERROR"] = argv, full_error
