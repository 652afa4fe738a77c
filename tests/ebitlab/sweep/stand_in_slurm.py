"""Stand-ins for `sbatch`, `sacct`, `squeue`, `scancel` and `srun`, chosen by the first argument.

The folder `queue` has a file with each task's state. `fates.json` maps a task to a state that
it is given without being run, or to `TERM`: it is run, and cancelled when its method has begun.
"""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

QUEUE = Path("queue")


def set_state(task, state):
    (QUEUE / "draft").with_suffix(f".{os.getpid()}").write_text(state)
    (QUEUE / "draft").with_suffix(f".{os.getpid()}").replace(QUEUE / task)


def tasks_of(job):
    return sorted(path for path in QUEUE.glob("[0-9]*") if job in (path.name, path.name[:3]))


def sbatch(script):
    job, text = str(100 + len(list(QUEUE.glob("script-*")))), Path(script).read_text()
    (QUEUE / f"script-{job}").write_text(text)
    last = re.search(r"--array=0-(\d+)", text)
    for task in [f"{job}_{i}" for i in range(int(last[1]) + 1)] if last else [job]:
        set_state(task, "PENDING")
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    subprocess.Popen([sys.executable, __file__, "node", job], start_new_session=True, **quiet)
    sys.stdout.write(f"Submitted batch job {job}\n")


def node(job):
    for path in tasks_of(job):
        fate = json.loads(Path("fates.json").read_text()).get(path.name)
        if path.read_text() != "PENDING":
            continue
        if fate not in (None, "TERM"):
            set_state(path.name, fate)
            continue
        set_state(path.name, "RUNNING")
        index = path.name.partition("_")[2]
        array = {"SLURM_ARRAY_JOB_ID": job, "SLURM_ARRAY_TASK_ID": index} if index else {}
        env = os.environ | {"SLURM_JOB_ID": job, **array}
        task = subprocess.Popen(["bash", QUEUE / f"script-{job}"], env=env)
        while fate and task.poll() is None and not (hung := list(Path().glob("hung-*"))):
            time.sleep(0.1)
        if fate:  # SLURM signals every process, and submitit's own ignores it
            with suppress(ProcessLookupError):
                os.kill(int(hung[0].name.split("-")[1]), signal.SIGTERM)
        task.wait()
        set_state(path.name, "CANCELLED by 0" if fate else "COMPLETED")


def sacct(*arguments):
    if Path("no-accounting").exists():
        sys.exit("Slurm accounting storage is disabled")
    lines = [f"{path.name}|{path.read_text()}|node\n" for path in tasks_of(arguments[-1])]
    lines = [] if Path("accounting-lags").exists() else lines
    sys.stdout.write("".join(["JobID|State|NodeList\n", *lines]))


def squeue(*arguments):
    listed = [path for path in tasks_of(arguments[-1]) if path.read_text() != "FORGOTTEN"]
    sys.stdout.write("".join(f"{path.name}|{path.read_text()}\n" for path in listed))


def scancel(*jobs):
    with Path("cancelled").open("a") as log:
        log.write(" ".join(jobs) + "\n")
    for path in (path for job in jobs for path in tasks_of(job)):
        if path.read_text() in ("PENDING", "RUNNING", "SUSPENDED"):
            set_state(path.name, "CANCELLED by 0")


def srun(*arguments):
    command = arguments[arguments.index("-u") - 1 :]
    os.execv(command[0], command)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
