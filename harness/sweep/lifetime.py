"""The start and the end of a sweep, in the process that the user started."""

import re
import shutil
import subprocess
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import datetime
from pathlib import Path
from typing import Any

import psutil
from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from harness.store.writing import Store
from harness.sweep.board import Board
from harness.sweep.composing import Composer
from harness.sweep.experiments import settle_grid
from harness.sweep.launch import Launch
from harness.sweep.supervisor import UnfinishedError
from partitioner.errors import InputError

_POLL_SECONDS = 0.2


class Sweep:
    def __init__(self, scratch: Path, is_first: bool) -> None:
        self.launch, self.board = Launch(scratch), Board()
        self._is_first = is_first
        self._slurm_folder: Path | None = None

    @property
    def fans_out(self) -> bool:
        return self.launch.mailbox is not None

    @contextmanager
    def running(self) -> Iterator[None]:
        """Show the jobs' news while the body runs."""
        _current.set(self)
        self._offer_folders()
        self.launch.listen(self.board.hear)
        over = threading.Event()
        postman = threading.Thread(target=self._deliver, args=[over], daemon=True)
        postman.start()
        try:
            yield
        except KeyboardInterrupt:
            self._cancel_jobs()
            raise
        finally:
            self.launch.close()
            over.set()
            postman.join()
            self.board.stop()
        self._tidy()

    def start(self, config: DictConfig) -> None:
        """A multirun is about to be launched."""
        loader = GlobalHydra.instance().config_loader()
        vars(loader)["load_sweep_config"] = Composer(loader, self.launch.token)
        settle_grid(config)
        self.board.start(_count_cells(config))
        launcher = config.hydra.launcher._target_
        if launcher.endswith(".BasicLauncher"):
            return
        folder = Path(config.hydra.sweep.dir).absolute()
        self.launch.mailbox = folder / f"news-{self.launch.token}"
        with suppress(OSError):  # Hydra needs the folder too, and its error stops the run
            self.launch.mailbox.mkdir(mode=0o700, parents=True)
        if _is_slurm(launcher):
            self._slurm_folder = folder
            self.board.say(f"SLURM's logs are in {config.hydra.sweep.dir}")
        if self._is_first:
            worker = self.launch.runner().worker
            with suppress(UnfinishedError):  # once here, rather than in every job at the same time
                worker.call("compile", seconds=None, gigabytes=None)
            worker.close()

    def _offer_folders(self) -> None:
        scratch = str(self.launch.scratch)
        shared = f"runs/jobs/{datetime.now():%Y-%m-%d-%H%M%S}-{self.launch.token[:6]}"
        OmegaConf.register_new_resolver(
            "scratch", lambda launcher="": shared if _is_slurm(launcher) else scratch, replace=True
        )

    def _deliver(self, over: threading.Event) -> None:
        last = False
        while not last:
            last = over.wait(_POLL_SECONDS)
            for news in self.launch.collect():
                self.board.hear(news)

    def _cancel_jobs(self) -> None:
        """joblib ends its own processes. submitit leaves its jobs running."""
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                if any(word.startswith("submitit.") for word in child.cmdline()):
                    child.kill()
        if self._slurm_folder and shutil.which("scancel"):
            names = (path.name for path in self._slurm_folder.glob(".submitit/*"))
            arrays = {name.partition("_")[0] for name in names if re.fullmatch(r"[\d_]+", name)}
            if arrays:
                subprocess.run(["scancel", *sorted(arrays)], check=False)

    def _tidy(self) -> None:
        def warn(sentence: str) -> None:
            self.board.say(f"Warning: {sentence}")

        for folder in {outcome.store for outcome in self.board.outcomes if outcome.store}:
            with suppress(InputError):  # the rows are safe either way
                if Path(folder).expanduser().is_dir():
                    Store(folder, warn).tidy()


_current: ContextVar[Sweep] = ContextVar("sweep")  # Hydra builds the callback, so it has to look


class Start(Callback):
    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        _current.get().board.start(1)

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        _current.get().start(config)


def _is_slurm(launcher: str) -> bool:
    return launcher.endswith(".SlurmLauncher")


def _count_cells(config: DictConfig) -> int:
    defaults = config.hydra.sweeper.get("params") or {}
    overrides = [f"{key}={value}" for key, value in defaults.items()]
    parser = OverridesParser.create(GlobalHydra.instance().config_loader())
    parsed = parser.parse_overrides([*overrides, *config.hydra.overrides.task])
    total = 1
    for override in {item.get_key_element(): item for item in parsed}.values():
        if override.is_discrete_sweep():
            total *= sum(1 for _ in override.sweep_string_iterator())
    return total
