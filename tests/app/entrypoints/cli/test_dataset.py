"""Against a mirror on loopback, whose files are stand-ins. PhysioNet is never contacted."""

import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from app.entrypoints.cli.dataset import dataset
from app.entrypoints.cli.datasets.download import DownloadFailed, fetch, open_site
from core.common.errors import InvalidRequest
from core.evaluation.protocol import load_protocol

FILES = {
    name: name.encode() * 50
    for name in (f"S{n:03}/S{n:03}R{run:02}.edf" for n in range(1, 110) for run in (1, 2, 3))
}
FILE = "S002/S002R01.edf"


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        name, wanted = self.path.removeprefix("/set/"), self.headers["Range"]
        self.server.requests.append((name, wanted))
        if name not in self.server.files:
            return self.send_error(404)
        start = int(wanted[len("bytes=") : -1]) if wanted and self.server.ranges else 0
        if not (body := self.server.files[name][start:]):
            return self.send_error(416)
        self.send_response(206 if start else 200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        return self.wfile.write(body if start else body[: self.server.cut_at.get(name)])

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror():
    sums = "".join(f"{hashlib.sha256(data).hexdigest()} {name}\n" for name, data in FILES.items())
    with HTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.files = FILES | {"SHA256SUMS.txt": sums.encode()}
        server.requests, server.cut_at, server.ranges = [], {}, True
        server.url = f"http://127.0.0.1:{server.server_port}/set"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


def test_the_download_gives_a_protocol_of_unseen_people(tmp_path, mirror, capsys):
    dataset("eegmmidb", tmp_path / "new", mirror.url)
    protocol = load_protocol(tmp_path / "new" / "eegmmidb.csv")
    assert [len(protocol.people(role)) for role in ("background", "enroll", "probe")] == [
        37,
        36,
        36,
    ]
    assert not protocol.people("background") & protocol.people("enroll")
    assert all(
        row.path.read_bytes() == FILES[f"{row.person}/{row.path.name}"] for row in protocol.rows
    )
    assert "Schalk" in capsys.readouterr().out


def test_the_protocol_is_the_one_behind_our_tables(tmp_path, mirror, real_data):
    dataset("eegmmidb", tmp_path, mirror.url)
    assert (tmp_path / "eegmmidb.csv").read_text() == (real_data / "eegmmidb.csv").read_text()


def test_a_second_run_fetches_only_what_is_damaged(tmp_path, mirror):
    dataset("eegmmidb", tmp_path, mirror.url)
    (tmp_path / "eegmmidb" / "S002R01.edf").write_bytes(b"damaged")
    mirror.requests.clear()
    dataset("eegmmidb", tmp_path, mirror.url)
    assert mirror.requests == [("SHA256SUMS.txt", None), (FILE, None)]


def test_a_broken_transfer_resumes_where_it_stopped(tmp_path, mirror):
    mirror.cut_at[FILE] = 300
    dataset("eegmmidb", tmp_path, mirror.url)
    assert [wanted for name, wanted in mirror.requests if name == FILE] == [None, "bytes=300-"]
    assert (tmp_path / "eegmmidb" / "S002R01.edf").read_bytes() == FILES[FILE]


@pytest.mark.parametrize(
    ("leftover", "ranges"),
    [(FILES[FILE], True), (b"wrong", True), (FILES[FILE][:9], False)],
    ids=["complete", "wrong", "mirror ignores ranges"],
)
def test_whatever_an_earlier_run_left_ends_as_the_right_file(tmp_path, mirror, leftover, ranges):
    mirror.ranges = ranges
    (tmp_path / "eegmmidb").mkdir()
    (tmp_path / "eegmmidb" / "S002R01.edf.part").write_bytes(leftover)
    dataset("eegmmidb", tmp_path, mirror.url)
    assert (tmp_path / "eegmmidb" / "S002R01.edf").read_bytes() == FILES[FILE]
    assert not list(tmp_path.rglob("*.part"))


def test_a_file_with_a_wrong_checksum_is_not_kept(tmp_path, mirror):
    mirror.files[FILE] = b"tampered"
    with pytest.raises(DownloadFailed, match=f"{FILE}: its checksum is wrong"):
        dataset("eegmmidb", tmp_path, mirror.url)
    assert sorted(path.name for path in tmp_path.rglob("*.*")) == ["S001R01.edf", "S001R02.edf"]


def test_a_file_that_is_far_too_large_is_not_fetched_whole(tmp_path, mirror):
    mirror.files[FILE] = content = bytes(2**20)
    sha256 = hashlib.sha256(content).hexdigest()
    with open_site(mirror.url) as site, pytest.raises(DownloadFailed):
        fetch(site, FILE, tmp_path / "run.edf", sha256, max_bytes=1000)
    assert not list(tmp_path.iterdir())


def test_a_wrong_address_or_name_is_explained(tmp_path, mirror):
    with pytest.raises(DownloadFailed, match="answered 404"):
        dataset("eegmmidb", tmp_path, f"{mirror.url}/elsewhere")
    with pytest.raises(InvalidRequest, match="Choose from: eegmmidb"):
        dataset("other", tmp_path, mirror.url)
