"""What Hydra's launchers run, and how word of each job gets back to the command that started it."""

import os
import pickle
import signal
import threading
import time
import uuid
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, cast

import psutil
from hydra.core.hydra_config import HydraConfig
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ebitlab import configs
from ebitlab.cells.board import News
from ebitlab.cells.job import Outcome, Runner
from ebitlab.cells.supervisor import KilledError, UnfinishedError
from ebitlab.output.atomic import write_atomically
from ebitlab.sweep.complaints import complaint
from ebitlab.sweep.figures import join_figures
from ebitlab.sweep.settings import circuit_by_circuit, read_config
from partitioner.errors import InputError

# By sweep. Only the process that started a sweep has a listener for it.
_listeners: dict[str, Callable[[News], object]] = {}
# By scratch folder, so that the experiments of one command share a worker.
_runners: dict[Path, Runner] = {}


@dataclass
class Launch:
    """A sweep as its jobs know it. Launchers pickle this, and it holds nothing live.

    Attributes:
        scratch: The command's own folder, which is deleted after its last sweep.
        mailbox: Where jobs in other processes leave their news: launchers give nothing back.
        starter: The process that the user started.
    """

    scratch: Path
    mailbox: Path | None = None
    on_slurm: bool = False
    starter: int = field(default_factory=os.getpid)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def listen(self, listener: Callable[[News], object]) -> None:
        _listeners[self.token] = listener

    def run_job(
        self, config: DictConfig, lost: UnfinishedError | None = None, heard: Container[object] = ()
    ) -> str | None:
        """Run the job's cells, or else give each that was not `heard` of a row: it was `lost`.

        If something ends a worker on SLURM, return the message: only SLURM can say why it did.
        """
        try:
            join_figures(config)
            resolved = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
            runtime = HydraConfig.get().runtime
            added = [Path(s.path) for s in runtime.config_sources if s.schema == "file"]
            added = [folder for folder in added if folder != configs.FOLDER]
            folders = (*added, *(folder / "method" for folder in added))
            whole, handling = read_config(cast(dict[str, Any], resolved), runtime.choices, folders)
            requests = circuit_by_circuit(whole)
        except (InputError, OmegaConfBaseException) as error:
            self._send(Outcome(refusal=_sentence(error)))
            return None
        handling = replace(handling, keeps_kills=bool(lost) or not self.on_slurm)
        if len(requests) > 1 and not lost:
            self._send(len(requests) - 1)
        for request in requests:
            asked = request.stand_in()
            if asked in heard:
                continue
            try:
                outcome = self.runner().run(request, handling, lost)
            except (InputError, OmegaConfBaseException) as error:
                outcome = Outcome(refusal=_sentence(error))
            except KilledError as error:
                return str(error)
            self._send(replace(outcome, asked=asked))
        return None

    def runner(self) -> Runner:
        """This process's. An earlier command's worker may hold code or files that have changed."""
        if self.scratch not in _runners:
            close_runners()
            _runners[self.scratch] = Runner(self._send, self.scratch)
            for ancestor in psutil.Process().parents():  # a SLURM job has other ones, and goes on
                if ancestor.pid == self.starter:
                    threading.Thread(target=_exit_with, args=[ancestor], daemon=True).start()
                    with suppress(ValueError):  # off the main thread
                        signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is the starter's
        runner = _runners[self.scratch]
        runner.notify = self._send
        return runner

    def collect(self) -> Iterator[News]:
        """Take the news that has arrived from other processes."""
        for path in sorted(self.mailbox.glob("*.news")) if self.mailbox else ():
            yield pickle.loads(path.read_bytes())
            path.unlink()

    def close(self) -> None:
        _listeners.pop(self.token, None)

    def _send(self, news: News) -> None:
        if listener := _listeners.get(self.token):
            listener(news)
        elif self.mailbox:
            write_atomically({self.mailbox / f"{uuid.uuid4().hex}.news": pickle.dumps(news)})


def _sentence(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else complaint(error)


def _exit_with(starter: psutil.Process) -> None:
    """A launcher's local processes would outlive a sweep that is killed."""
    with suppress(psutil.NoSuchProcess):
        while starter.is_running() and starter.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(1)


def close_runners() -> None:
    while _runners:
        _runners.popitem()[1].close()
