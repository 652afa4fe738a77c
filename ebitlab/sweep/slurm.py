"""Hydra's SLURM launcher, changed so that a lost task costs one row and no job is left behind."""

import signal
import subprocess
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from hydra.core.plugins import Plugins
from hydra.core.singleton import Singleton
from hydra.core.utils import JobReturn, run_job
from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf
from hydra_plugins.hydra_submitit_launcher.submitit_launcher import SlurmLauncher
from omegaconf import DictConfig, OmegaConf, open_dict

from ebitlab.cells.supervisor import UnfinishedError
from partitioner.errors import real_number

RecordLoss = Callable[[DictConfig, UnfinishedError], None]

_record_loss: ContextVar[RecordLoss] = ContextVar("record_loss")


@contextmanager
def watched(record_loss: RecordLoss) -> Iterator[None]:
    """Stand in for the launcher. Hydra takes no class by name from outside `hydra_plugins`."""
    classes, name = (
        Plugins.instance().class_name_to_class,
        f"{SlurmLauncher.__module__}.SlurmLauncher",
    )
    _record_loss.set(record_loss)
    usual, classes[name] = classes[name], WatchingLauncher
    try:
        yield
    finally:
        classes[name] = usual


def patience_of(config: DictConfig) -> float | None:
    seconds = config.get("suspended_seconds", 60)
    return None if seconds is None else real_number("suspended_seconds", seconds, 0, 10**9)


class WatchingLauncher(SlurmLauncher):
    config: Any
    hydra_context: Any

    def launch(
        self, job_overrides: Sequence[Sequence[str]], initial_job_idx: int
    ) -> Sequence[JobReturn]:
        """Rows carry the results, so nothing is returned."""
        from ebitlab.sweep.slurm_tasks import losses  # submitit is slow to import

        executor, state, tasks = self._executor(), Singleton.get_state(), []
        numbers = range(initial_job_idx, initial_job_idx + len(job_overrides))
        calls = [
            (list(overrides), "hydra.sweep.dir", number, str(number), state)
            for overrides, number in zip(job_overrides, numbers, strict=True)
        ]
        try:
            with _interrupt_deferred():  # until the array's number is known
                tasks = executor.map_array(self, *zip(*calls, strict=True))
            for index, cause in losses(tasks, patience_of(self.config)):
                self._record(job_overrides[index], numbers[index], cause)
        except BaseException:
            if tasks:
                with suppress(OSError):
                    subprocess.run(["scancel", tasks[0].job_id.partition("_")[0]], check=False)
            raise
        return []

    def _executor(self) -> Any:
        from submitit import AutoExecutor

        settings = dict(self.params)
        folder, retries = settings.pop("submitit_folder"), settings.pop("max_num_timeout")
        executor = AutoExecutor(folder, cluster="slurm", slurm_max_num_timeout=retries)
        general = OmegaConf.structured(BaseQueueConf).keys()
        executor.update_parameters(
            **{key if key in general else f"slurm_{key}": value for key, value in settings.items()}
        )
        sweep = self.config.hydra.sweep
        if "mode" in sweep:
            Path(sweep.dir).chmod(int(str(sweep.mode), 8))
        return executor

    def _record(self, overrides: Sequence[str], number: int, cause: UnfinishedError) -> None:
        config = self.hydra_context.config_loader.load_sweep_config(self.config, list(overrides))
        with open_dict(config):
            config.hydra.job.id = config.hydra.job.num = number
            # The circuit is built here to identify the cell, and may be what was too large.
            config.memory_gb = config.get("memory_gb") or self.params.get("mem_gb")
        _ = run_job(
            task_function=lambda job: _record_loss.get()(job, cause),
            config=config,
            job_dir_key="hydra.sweep.dir",
            job_subdir_key="hydra.sweep.subdir",
            hydra_context=self.hydra_context,
        ).return_value  # which raises what the function did


@contextmanager
def _interrupt_deferred() -> Iterator[None]:
    """Ctrl-C takes effect after the body. Processes that it starts inherit the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    usual = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        signal.signal(signal.SIGINT, usual)
        if caught:
            raise KeyboardInterrupt
