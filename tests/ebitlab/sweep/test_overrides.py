"""Every override changes the cells, or is refused."""

import json
from pathlib import Path

import pytest

import ebitlab
from ebitlab.analysis.labels import circuit_labels
from ebitlab.analysis.tables import records
from ebitlab.sweep.main import main
from partitioner.networks.hardware import Errors, Seconds
from tests.rows import read_rows
from tests.terminal import command

pytestmark = pytest.mark.usefixtures("in_process")
SMALL = "circuit=qft circuit.qubits=6 qpus=2 method=naive"
ON_A_DEVICE = "OPENQASM 3.0; h $60; cx $60, $61; barrier $61; cx $61, $62; cx $62, $63;"


def run(line):
    assert main(line.split()) == 0
    return read_rows()


@pytest.mark.parametrize("plus", ["", "+", "++"])
def test_a_swept_figure_gives_a_row_for_each_value_that_is_labelled_by_it(plus, capsys):
    rows = run(f"-m {SMALL} hardware=trapped_ions {plus}hardware.error.pair=0.01,0.001")
    labels = ["qft hardware.error.pair=0.01", "qft hardware.error.pair=0.001"]
    assert circuit_labels(records(rows)) == labels and labels[1] in capsys.readouterr().out
    for row, error in zip(rows.itertuples(), (0.01, 0.001), strict=True):
        hardware = ebitlab.Hardware(base="trapped_ions", error={"pair": error})
        result = ebitlab.partition(ebitlab.families.qft(6), 2, "naive", hardware=hardware)
        assert (row.qpu_hardware, row.fidelity) == ("trapped_ions", result.fidelity)


@pytest.mark.parametrize("base", ["", "hardware=superconducting", "hardware=lab.yaml"])
def test_every_figure_is_a_key(base):
    Path("lab.yaml").write_text("seconds: {pair: 7}")
    groups = {"seconds": Seconds._fields, "error": Errors._fields}
    wanted = {g: {key: (i + 1) / 100 for i, key in enumerate(keys)} for g, keys in groups.items()}
    line = [f"hardware.{g}.{key}={x}" for g, own in wanted.items() for key, x in own.items()]
    (figures,) = run(f"{SMALL} {base} {' '.join(line)}").qpu_figures
    assert json.loads(figures) == wanted | {"links": []}


def test_a_figure_may_have_a_unit_and_stand_in_an_experiments_grid():
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/rates.yaml").write_text(
        "# @package _global_\nhardware: trapped_ions\n"
        "hydra: {sweeper: {params: {hardware.seconds.pair: '5ms,182Hz'}}}"
    )
    rows = run(f"-m -cd conf experiment=rates {SMALL}")
    assert [json.loads(text)["seconds"]["pair"] for text in rows.qpu_figures] == [0.005, 1 / 182]
    assert circuit_labels(records(rows))[1] == "qft hardware.seconds.pair=0.00549451"


@pytest.mark.parametrize("flag", ["", "-m"])
@pytest.mark.parametrize(
    ("override", "cause"),
    [
        ("+hardware.error.pairs=0.1", "perhaps pair is meant"),
        ("hardware=trapped_ions +hardware.pair=0.1", "Unknown key 'pair'"),
        ("hardware=trapped_ions hardware.error.pair=2", "error.pair must be a probability"),
        ("+circuit.qbits=4", "qbits"),
        ("+method.effrt=4", "effrt"),
        ("+network.links=4", "and nothing else"),
        ("network=line +network.path=lab.yaml", "network"),
        ("+qpu=3", "perhaps qpus is meant"),
        ("++seeds=3", "perhaps seed is meant"),
        ("+seed.value=3", "seed"),
        ("+spelling.level=3", "spelling"),
        ("+capacity.each=3", "capacity"),
        ("+comm_qubits.each=3", "comm_qubits"),
        ("+noise.pair=0.1", "Nothing reads the setting 'noise.pair'"),
        ("+size=large", "Nothing reads the setting 'size'"),
    ],
)
def test_an_override_that_nothing_reads_is_an_error(flag, override, cause, capsys):
    assert main(f"{flag} {SMALL} {override}".split()) == 2
    assert cause in capsys.readouterr().err
    assert not list(Path().rglob("*.parquet"))


@pytest.mark.parametrize("key", ["hardware.error.pair", "circuit.qubits"])
def test_a_dotted_key_in_a_file_is_refused_and_the_nested_one_is_read(key, capsys):
    Path("conf/experiment").mkdir(parents=True)
    file, line = Path("conf/experiment/mine.yaml"), f"-cd conf experiment=mine {SMALL}"
    file.write_text(f"# @package _global_\n{key}: 0.2")
    assert main(line.split()) == 2 and f"Nothing reads '{key}'" in capsys.readouterr().err
    file.write_text("# @package _global_\nhardware: {base: trapped_ions, error: {pair: 0.2}}")
    assert [json.loads(text)["error"]["pair"] for text in run(line).qpu_figures] == [0.2]


def test_a_key_of_the_users_own_is_read_if_a_setting_refers_to_it():
    rows = run("-m circuit=qft method=naive qpus=2 +width=4,5 circuit.qubits=${width}")
    assert list(rows.qubits) == [4, 5]


@pytest.mark.filterwarnings("ignore::partitioner.InputWarning")
def test_idle_qubits_and_barriers_are_left_out_alike_by_every_way_in():
    Path("c.qasm").write_text(ON_A_DEVICE)
    cells = "circuit=file circuit.path=c.qasm qpus=2 method=anneal verify=true"
    rows = run(f"-m {cells} drop_idle=false,true ignore_barriers=false,true")
    assert (list(rows.qubits), list(rows.ebits)) == ([64, 64, 4, 4], [0, 0, 1, 1])
    assert circuit_labels(records(rows))[2] == "c drop_idle=True ignore_barriers=False"
    for given in ("c.qasm", ON_A_DEVICE):
        found = ebitlab.benchmark(given, "anneal", 2, drop_idle=True, ignore_barriers=True)
        assert list(found.circuit_hash) == [rows.circuit_hash[3]] != [rows.circuit_hash[2]]
    line = "partition c.qasm --qpus 2 --drop-idle --ignore-barriers --verify --json -o out.qasm"
    done = command(line)
    report = json.loads(done.stdout)
    assert (report["ebits"], report["kept_qubits"]) == (1, [60, 61, 62, 63])
    assert "idle" not in done.stderr and "barrier" not in done.stderr
    assert "barrier" not in Path("out.qasm").read_text()


def test_the_advice_to_limit_communication_qubits_is_not_given_under_a_limit(capsys):
    cells = "circuit=qft circuit.qubits=8 qpus=8 capacity=1 method=naive network=star"
    for limit, advised in (("null", True), ("3", False)):
        rows = run(f"{cells} comm_qubits={limit}")
        assert max(rows.comm_qubits_used.iloc[-1]) > 1
        assert ("outnumber" in "".join(capsys.readouterr())) == advised
    Path("c.qasm").write_text("OPENQASM 3; cz $0, $1; cz $2, $3; cz $0, $2; cz $1, $3; cz $0, $3;")
    line = "partition c.qasm --qpus 4 --capacity 1 --network line --method anneal"
    for limit, advised in (("", True), ("--comm-qubits 3", False)):
        done = command(f"{line} {limit}")
        assert ("outnumber" in done.output) == advised
