"""Made-up rows, and a plug-in that does whatever a test tells it to."""

import json
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd

from ebitlab.provenance.identity import digest
from ebitlab.store.files import as_frame
from ebitlab.store.schema import table_of
from ebitlab.store.writing import Store

PUPPET = """
import ctypes, os, subprocess, time
from pathlib import Path
from baselines import Naive

LEAKED = []

class Puppet:
    def __init__(self, act):
        self.act = act

    def place(self, circuit, network, seed):
        with open("calls", "a") as calls:
            print(os.getpid(), seed, file=calls)
        getattr(self, self.act)(seed)
        return Naive().place(circuit, network, seed)

    def behave(self, seed): pass
    def dawdle(self, seed): time.sleep(0.05)
    def throw(self, seed): 1 // seed
    def need_file(self, seed): Path("needed").read_text()
    def quit(self, seed): os._exit(7)
    def segfault(self, seed): ctypes.string_at(0)
    def hoard(self, seed): self.kept = b"x" * 10**9; time.sleep(600)
    def leak(self, seed): LEAKED.append(b"x" * 25 * 10**7); time.sleep(0.3)

    def hang(self, seed):
        if seed:
            child = subprocess.Popen(["sleep", "600"])
            Path(f"hung-{os.getpid()}-{child.pid}").touch()
            ctypes.PyDLL(None).sleep(600)  # in C, with the interpreter lock held
"""


def write_puppet():
    Path("mine/method").mkdir(parents=True, exist_ok=True)
    Path("mine/puppet.py").write_text(PUPPET)
    Path("mine/method/puppet.yaml").write_text("_target_: puppet.Puppet\nact: behave")
    return "--config-dir mine circuit=qft circuit.qubits=6 qpus=2 -m method=puppet"


def read_rows(store="runs/local"):
    return pd.read_parquet(store).sort_values("created", ignore_index=True)


def row(seed=0, **changes):
    columns = {
        "circuit": "qv",
        "family": "qv",
        "circuit_params": json.dumps({"qubits": 32, "seed": seed}),
        "lowering": "native",
        "circuit_hash": f"{seed:016x}",
        "structure_hash": "5" * 16,
        "qubits": 32,
        "qpus": 4,
        "capacities": [9] * 4,
        "network": "all_to_all",
        "method": "anneal",
        "method_params": '{"effort": 1}',
        "seed": seed,
        "code_version": "c0de" * 4,
    } | changes
    inputs = ("circuit_hash", "method", "method_params", "seed", "code_version")
    figures = {"status": "ok", "message": "", "ebits": 100, "self_reported": False, "seconds": 1.0}
    origin = {
        "machine": "a" * 12,
        "hardware": "A",
        "commit": "f" * 40,
        "created": datetime.now(UTC),
    }
    cell_id = digest([columns[key] for key in inputs], length=32)
    return {"cell_id": cell_id} | figures | origin | columns


def frame_of(rows):
    return as_frame(table_of(rows))


def store_of(folder, rows):
    store = Store(folder, warn=[].append)
    for one in rows:
        store.save(one)
    return store
