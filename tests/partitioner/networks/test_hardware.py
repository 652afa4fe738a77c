import math
import re
from dataclasses import replace
from pathlib import Path

import pytest

from partitioner import Hardware, InputError, InputWarning, Network, networks
from partitioner.networks.hardware import hardware_of, profiles
from partitioner.networks.request import network_in_file

QPUS = "qpus: [{name: hub, data_qubits: 2}, {name: left, data_qubits: 2}]\nlinks:\n"


@pytest.fixture
def write(tmp_path):
    def write(text, encoding="utf-8"):
        (tmp_path / "lab.yaml").write_text(text, encoding)
        return tmp_path / "lab.yaml"

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "seconds: {pair: 1e-3, coherence: 2}\r\nerror: {pair: .05}  # ±1%\r\n",
        '{"seconds": {"pair": 0.001, "coherence": 2.0},\n\t"error": {"pair": 5E-2}}',
    ],
)
def test_what_a_file_leaves_out_is_zero(write, text, encoding):
    hardware = Hardware.from_file(write(text, encoding))
    assert (hardware.seconds, hardware.error) == ((0, 0, 0, 0, 0, 0.001, 2), (0, 0, 0, 0.05))


@pytest.mark.parametrize("given", ["pair: 1", "coherence: .inf", "coherence: null"])
def test_qubits_last_for_ever_unless_it_says_otherwise(write, given):
    assert hardware_of(write(f"seconds: {{{given}}}")).seconds.coherence == math.inf


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("seconds: {pair: -1}", "seconds.pair must be a number from 0"),
        ("seconds: {pair: 5 m}", "not '5 m'"),
        ("seconds: {pair: 5 Ms}", "not '5 Ms'"),
        ("seconds: {pair: 5%}", "not '5%'"),
        ("seconds: {pair: 0 Hz}", "not '0 Hz'"),
        ("seconds: {pair: '5,5 ms'}", "not '5,5 ms'"),
        ("seconds: {measure: 5 Hz}", "not '5 Hz'"),
        ("seconds: {pair_rate: 182}", "as `pair: 0.0055` or `pair: 182 Hz` in `seconds`"),
        ("seconds: {measure_us: 120}", "as `measure: 120 us` in `seconds`"),
        ("error: {pair_fidelity: 0.94}", "as `pair: 0.06` in `error`"),
        ("error: {pair_percent: 0.5}", "as `pair: 0.5%` in `error`"),
        ("base: ions", "Unknown profile 'ions'"),
        ("seconds: {pair: .nan}", "not '.nan'"),
        ("seconds: {pair: 1e999}", "not inf"),
        ("seconds: {pair: }", "not ''"),
        ("seconds: {pair: [1]}", "not 'a sequence'"),
        ("seconds: {coherence: 0}", "must be above 0"),
        ("seconds: {coherence: 1e-320}", "must be above 0"),
        ("seconds: {two_qubits: 1}", "perhaps two_qubit is meant"),
        ("seconds: {pair: 1, pair: 2}", "there twice"),
        ("seconds: 5", "must have keys with values"),
        ("error: {pair: 5}", "as in 0.03 for 3%"),
        ("error: {pair: 1}", "below 1"),
        ("error: {pair: true}", "not 'true'"),
        ("error: {reset: 0.1}", "Unknown key 'reset'"),
        ("errors: {pair: 0.1}", "perhaps error is meant"),
        ("- 1", "must have keys with values"),
    ],
)
def test_a_bad_value_is_named_with_its_line(write, line, cause):
    with pytest.raises(InputError, match=rf"lab.yaml, line 3: .*{re.escape(cause)}"):
        hardware_of(write(f"# ours\n\n{line}\n"))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("ions", "choose from neutral_atoms, superconducting, trapped_ions"),
        ("", "Unknown hardware"),
        (3, "Unknown hardware"),
        ("missing.yaml", "Cannot read missing.yaml"),
        ({"second": {}}, "perhaps seconds is meant"),
        ({"error": {"pair": math.nan}}, "error.pair must be a probability"),
        ({"seconds": [1]}, "must have keys"),
    ],
)
def test_so_is_one_from_python(given, cause):
    with pytest.raises(InputError, match=cause):
        hardware_of(given)


@pytest.mark.parametrize("name", profiles())
def test_every_bundled_figure_has_a_source_and_a_status(name):
    text = (Path(networks.__file__).parent / "profiles" / f"{name}.yaml").read_text()
    figures = re.findall(r"^  \w+: .*", text, re.MULTILINE)
    source = r"# (measured|projected)\b.*(arXiv:\d{4}\.\d{5}|spec sheet|\.com/)|: 0 # left at 0"
    assert [line for line in figures if not re.search(source, line)] == []
    hardware = hardware_of(name)
    assert len(figures) == len([*hardware.seconds, *hardware.error])
    assert replace(hardware, error={}).seconds == hardware.seconds


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize(
    ("group", "text", "value"),
    [
        ("seconds", "5.5 ms", 0.0055),
        ("seconds", "120 µs", 0.00012),
        ("seconds", "120us", 0.00012),
        ("seconds", "100\u00a0ns", 1e-7),
        ("seconds", "1.5e3 microseconds", 0.0015),
        ("seconds", "2 s", 2),
        ("seconds", "182 Hz", 1 / 182),
        ("seconds", "2 MHz", 5e-7),
        ("error", "5%", 0.05),
        ("error", "0.7 %", 0.007),
    ],
)
def test_figures_as_people_type_them(write, group, text, value, encoding):
    hardware = hardware_of(write(f"# in µs, ± 1\n{group}:\n  pair: {text} # café\n", encoding))
    assert hardware == Hardware(**{group: {"pair": text}}) == Hardware(**{group: {"pair": value}})
    path = write(f"{QPUS}  - {{between: [hub, left], {group}: {text}}} # µ\n", encoding)
    assert Network.from_file(path) == Network([2, 2], [{"between": (0, 1), group: value}])


def test_a_name_in_an_unknown_code_page_is_not_guessed_at(write):
    with pytest.raises(InputError, match="line 2: this is not UTF-8"):
        Network.from_file(write(f"# é\n{QPUS.replace('hub', 'Zürich')} line", "cp1252"))


def test_an_error_that_looks_like_a_fidelity_is_warned_of(write):
    with pytest.warns(InputWarning, match=r"error.two_qubit is 0.997, .* perhaps 0.003 is meant"):
        assert hardware_of(write("error: {two_qubit: 0.997}")).error.two_qubit == 0.997
    with pytest.warns(InputWarning, match="looks like a fidelity"):
        Network([2, 2], [{"between": (0, 1), "error": "94%"}])


def test_a_profile_is_copied_with_one_figure_changed(write):
    ions, copy = hardware_of("trapped_ions"), Hardware(base="trapped_ions", error={"pair": 0.01})
    assert (copy.seconds, copy.error) == (ions.seconds, ions.error._replace(pair=0.01))
    assert copy == hardware_of(write("base: trapped_ions\nerror: {pair: 1%}"))
    assert Hardware(base=copy, error={"pair": ions.error.pair}) == ions
    assert ions.error.measure == 3.3e-4


def test_a_link_keeps_its_figures_under_another_limit(write):
    path = write(f"{QPUS}  - {{between: [left, hub], seconds: 1e-2, error: 0.03}}\n")
    link = {"between": (0, 1), "seconds": 0.01, "error": 0.03}
    assert Network.from_file(path) == Network([2, 2], [link]) != Network([2, 2])
    assert network_in_file(3, str(path), None, None, 2) == Network([2, 2], [link], 2)


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("{between: [hub, left], error: 3}", "`error` must be a probability"),
        ("{between: [hub, left], seconds: fast}", "`seconds` must be a number"),
        ("{between: [hub, left], second: 1}", "perhaps seconds is meant"),
        ("{between: [hub, left], seconds: 1}", "twice, with different figures"),
        ("{seconds: 1}", "needs the key `between`"),
        ("{between: hub}", "A link is a pair"),
    ],
)
def test_a_bad_link_is_named_with_its_line(write, link, cause):
    with pytest.raises(InputError, match=f"line 4: .*{cause}"):
        Network.from_file(write(f"{QPUS}  - [hub, left]\n  - {link}\n"))
