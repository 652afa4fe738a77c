"""The start and the end of a sweep, in the process that the user started."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from datetime import datetime
from pathlib import Path
from typing import Any

import psutil
from hydra.core.global_hydra import GlobalHydra
from hydra.experimental.callback import Callback
from omegaconf import DictConfig, OmegaConf

from ebitlab.cells.board import Board
from ebitlab.cells.supervisor import UnfinishedError
from ebitlab.store.writing import Store
from ebitlab.sweep.composing import Composer
from ebitlab.sweep.experiments import settle_grid
from ebitlab.sweep.grid import count_cells, sweep_over_circuits
from ebitlab.sweep.launch import Launch
from ebitlab.sweep.slurm import patience_of, watched
from ebitlab.sweep.unread import refuse_unread
from partitioner.errors import InputError

_POLL_SECONDS = 0.2


class RefusedSweep(BaseException):
    """No `Exception`, since Hydra would make a warning of that and go on."""


@contextmanager
def _refusing() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise RefusedSweep(error) from None


class Sweep:
    def __init__(self, scratch: Path, is_first: bool) -> None:
        self.launch, self.board = Launch(scratch), Board()
        self._is_first = is_first
        self._undo, self._mail = ExitStack(), threading.Lock()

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
            with self._undo:
                yield
        except KeyboardInterrupt:
            _kill_local_jobs()
            raise
        finally:
            self.launch.close()
            over.set()
            postman.join()
            self.board.close()
        self._tidy()

    def start(self, config: DictConfig) -> None:
        """A multirun is about to be launched."""
        loader = GlobalHydra.instance().config_loader()
        vars(loader)["load_sweep_config"] = Composer(loader, self.launch.token)
        settle_grid(config)
        with _refusing():
            refuse_unread(config, is_multirun=True)
            patience_of(config)
            sweep_over_circuits(config)
            self.board.start(count_cells(config))
        launcher = config.hydra.launcher._target_
        if launcher.endswith(".BasicLauncher"):
            return
        folder = Path(config.hydra.sweep.dir).absolute()
        self.launch.mailbox = folder / f"news-{self.launch.token}"
        with suppress(OSError):  # Hydra needs the folder too, and its error stops the run
            self.launch.mailbox.mkdir(mode=0o700, parents=True)
        if _is_slurm(launcher):
            self.launch.on_slurm = True
            self._undo.enter_context(watched(self._record_loss))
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
            self._collect()

    def _collect(self) -> None:
        with self._mail:
            for news in self.launch.collect():
                self.board.hear(news)

    def _record_loss(self, config: DictConfig, cause: UnfinishedError) -> None:
        self._collect()
        self.launch.run_job(config, cause, {outcome.asked for outcome in self.board.outcomes})

    def _tidy(self) -> None:
        for folder in {outcome.store for outcome in self.board.outcomes if outcome.store}:
            with suppress(InputError):  # the rows are safe either way
                if Path(folder).expanduser().is_dir():
                    Store(folder, self.board.warn).tidy()


_current: ContextVar[Sweep] = ContextVar("sweep")  # Hydra builds the callback, so it has to look


class Start(Callback):
    def on_run_start(self, config: DictConfig, **kwargs: Any) -> None:
        with _refusing():
            refuse_unread(config, is_multirun=False)
        _current.get().board.start(1)

    def on_multirun_start(self, config: DictConfig, **kwargs: Any) -> None:
        _current.get().start(config)


def _is_slurm(launcher: str) -> bool:
    return launcher.endswith(".SlurmLauncher")


def _kill_local_jobs() -> None:
    """joblib ends its own processes. submitit leaves its jobs running."""
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if any(word.startswith("submitit.") for word in child.cmdline()):
                child.kill()
