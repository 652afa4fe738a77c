import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from ebitlab.circuits import qasmbench
from partitioner import InputError

PATH = "small/pair_n2/pair_n2.qasm"
PAIR = b"OPENQASM 2.0; qreg q[2]; creg c[2]; CX q[0], q[1]; measure q -> c;"


@pytest.fixture
def no_copy(monkeypatch, tmp_path):
    monkeypatch.delenv("QASMBENCH_DIR", raising=False)
    monkeypatch.setattr(qasmbench, "cache_root", lambda: tmp_path)
    monkeypatch.setattr(qasmbench, "checksums", lambda: {PATH: hashlib.sha256(PAIR).hexdigest()})


@pytest.fixture
def upstream(monkeypatch, no_copy):
    state = SimpleNamespace(body=PAIR, status=200, requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            self.send_response(state.status)
            self.end_headers()
            self.wfile.write(state.body)

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(qasmbench, "BASE_URL", f"http://127.0.0.1:{server.server_port}/")
        yield state
        server.shutdown()


def test_a_file_is_downloaded_once(upstream):
    assert qasmbench.load("pair_n2").count_ops() == {"cx": 1}
    assert qasmbench.load("pair_n2", final_measurements=True).count_ops()["measure"] == 2
    assert upstream.requests == [f"/{PATH}"]


def test_a_damaged_copy_is_downloaded_again(upstream):
    qasmbench.locate("pair_n2").write_text("damaged")
    assert qasmbench.locate("pair_n2").read_bytes() == PAIR


@pytest.mark.parametrize(
    ("fault", "cause"), [({"body": b"x"}, "checksum"), ({"status": 404}, "404")]
)
def test_a_bad_download_is_refused_and_not_kept(upstream, tmp_path, fault, cause):
    vars(upstream).update(fault)
    with pytest.raises(InputError, match=cause):
        qasmbench.locate("pair_n2")
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_offline_the_message_says_what_to_do(no_copy):
    with pytest.raises(InputError, match=r"no connection.*pnnl/QASMBench and set QASMBENCH_DIR"):
        qasmbench.locate("pair_n2")


def test_an_unknown_name_is_not_requested(upstream):
    with pytest.raises(InputError, match="closest: pair_n2"):
        qasmbench.locate("pair_n3")
    assert upstream.requests == []


def test_a_local_copy_is_never_topped_up_from_upstream(upstream, monkeypatch, tmp_path):
    monkeypatch.setenv("QASMBENCH_DIR", str(tmp_path))
    with pytest.raises(InputError, match="holds no QASMBench circuits"):
        qasmbench.locate("pair_n2")
    assert upstream.requests == []


def test_the_checksums_are_those_of_the_suite(suite):
    listed = qasmbench.checksums()
    assert {p: hashlib.sha256((suite / p).read_bytes()).hexdigest() for p in listed} == listed
