"""What holds for every format: packing, limits, privacy, and bytes of any kind."""

import contextlib
import gzip
import io
import logging
import struct
import subprocess
import sys
import tracemalloc
import zipfile
import zlib
from concurrent.futures import ThreadPoolExecutor

import edfio
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.common.errors import InvalidRequest, TooLarge, UnreadableRecording
from core.readers.local.companions import with_companions
from core.readers.reading import read_path, read_recording
from core.signal import limits
from core.signal.recording import Hints
from tests.files import csv_bytes, edf_bytes
from tests.lab_files import WRITERS, eeglab_parts, xdf_parts

every_format = pytest.mark.parametrize("format", WRITERS)


@pytest.fixture(scope="module")
def uploads(take):
    return {format: write(take) for format, write in WRITERS.items()}


def zipped(parts, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, data in parts:
            archive.writestr(name, data)
    return [("take.zip", file.getvalue())]


@contextlib.contextmanager
def refused_cheaply(error=TooLarge):
    tracemalloc.start()
    try:
        with pytest.raises(error):
            yield
        assert tracemalloc.get_traced_memory()[1] < 40 * 2**20
    finally:
        tracemalloc.stop()


class TestPacking:
    @every_format
    def test_plain_gzipped_and_zipped_read_alike(self, uploads, take, assert_same, format):
        parts = uploads[format]
        litter = [
            ("__MACOSX/._take", b"\0\5"),
            ("folder/.DS_Store", b"\0"),
            ("README.md", b"Notes"),
        ]
        assert_same(read_recording(parts), take)
        assert_same(read_recording([(f"{n}.gz", gzip.compress(data)) for n, data in parts]), take)
        assert_same(
            read_recording(zipped([*litter, *((f"folder/{n}", d) for n, d in parts)])), take
        )

    @pytest.mark.parametrize("format", sorted(set(WRITERS) - {"brainvision"}))
    def test_format_is_recognised_by_content(self, uploads, take, assert_same, format):
        assert_same(read_recording([("misnamed.xdf", uploads[format][0][1])]), take)

    def test_two_recordings_are_refused(self, uploads):
        with pytest.raises(UnreadableRecording, match="one recording at a time"):
            read_recording(uploads["edf"] + uploads["bdf"])

    def test_unused_file_is_mentioned(self, uploads):
        assert "only the EDF" in read_recording(uploads["csv"] + uploads["edf"]).warnings[0]

    def test_zip_member_is_never_written_to_its_path(self, uploads, tmp_path):
        assert (
            read_recording(zipped([(str(tmp_path / "out.edf"), uploads["edf"][0][1])])).seconds == 4
        )
        assert not list(tmp_path.iterdir())

    @pytest.mark.parametrize(
        ("parts", "cause"),
        [
            ([], "empty"),
            ([("take.edf", b"")], "empty"),
            ([("take.edf", b"\x89PNG\r\n\x1a\n" + bytes(range(256)))], "known EEG format"),
            ([("take.csv", b"Dear reader,\nthis is a letter of 2 lines.\n")], "not an EEG"),
            ([("take.json", b'{"name": 1}')], "`samples`"),
            ([("take.gz", gzip.compress(bytes(range(256)))[:-20])], "damaged"),
            (zipped([("[Content_Types].xml", b"<Types/>")]), "CSV"),
            (zipped([("take.edf", b"0")], zipfile.ZIP_BZIP2), "ordinary"),
            (zipped(zipped(zipped(zipped([("take.edf", b"0")])))), "nested"),
        ],
        ids=lambda value: value if isinstance(value, str) else "",
    )
    def test_what_is_no_recording_is_refused_with_its_cause(self, parts, cause):
        with pytest.raises(UnreadableRecording, match=cause):
            read_recording(parts)


class TestLocalFiles:
    def test_any_part_leads_to_the_others(self, uploads, take, assert_same, tmp_path):
        for name, data in [*uploads["brainvision"], ("other.eeg", b"")]:
            (tmp_path / name).write_bytes(data)
        assert_same(read_path(tmp_path / "take.eeg"), take)
        (tmp_path / "take.vhdr").rename(tmp_path / "renamed.vhdr")
        found = [path.name for path in with_companions(tmp_path / "renamed.vhdr")]
        assert found == ["renamed.vhdr", "take.eeg", "take.vmrk"]

    def test_missing_file_is_a_refusal(self, tmp_path):
        with pytest.raises(UnreadableRecording, match="No such file"):
            read_path(tmp_path / "absent.vhdr")

    def test_heavy_libraries_load_only_when_needed(self, uploads, tmp_path):
        (tmp_path / "take.edf").write_bytes(uploads["edf"][0][1])
        program = (
            "import sys, core.readers.local.loading, core.readers.local.folders;"
            "assert 'numpy' not in sys.modules;"
            "from core.readers.reading import read_path;"
            "read_path(sys.argv[1]); assert not {'mne', 'scipy'} & set(sys.modules)"
        )
        subprocess.run([sys.executable, "-c", program, tmp_path / "take.edf"], check=True)


class TestLimits:
    @pytest.fixture
    def zeros(self):
        return bytes(65 * 2**20)

    def test_an_hour_of_64_channels_at_500_hz_fits(self):
        limits.check_signal(64, 3600 * 500, 500)
        assert limits.MAX_UPLOAD_BYTES > 64 * 3600 * 500 * 4 * 1.1

    def test_gzip_bomb(self):
        bomb = gzip.compress(bytes(2**24)) * 200
        bomb = gzip.compress(bomb)
        with refused_cheaply():
            read_recording([("take.gz", bomb)])

    def test_zip_bomb_whether_or_not_it_admits_its_size(self, zeros):
        name, bomb = zipped([("take.edf", zeros)])[0]
        with refused_cheaply():
            read_recording([(name, bomb)])
        lying = bomb.replace(struct.pack("<I", len(zeros)), struct.pack("<I", 1000))
        with refused_cheaply(UnreadableRecording):
            read_recording([(name, lying)])

    def test_mat_file_bomb(self, uploads, zeros):
        packed = zlib.compress(zeros)
        bomb = uploads["eeglab"][0][1][:128] + struct.pack("<II", 15, len(packed)) + packed
        with refused_cheaply():
            read_recording([("take.set", bomb)])

    def test_wide_header_above_many_short_rows(self):
        header = ",".join(f"ch{number}" for number in range(200))
        data = f"{header}\n".encode() + b"1,2\n" * 500_000
        with refused_cheaply(UnreadableRecording):
            read_recording([("take.csv", data)], Hints(sfreq=250))

    @pytest.mark.parametrize(
        ("head", "cell", "repeats", "hints", "error"),
        [
            (b"Cz\n", b"1.5\n-2\n", 10**7, Hints(sfreq=2000), TooLarge),
            (b"C3,C4\n", b"1,2\n3,1\n", 2 * 10**6, Hints(sfreq=250), TooLarge),
            (b"C3,C4\n", b"1,2\n3,1\n", 10**6, Hints(), UnreadableRecording),
            (b"", b"1.5,-2.5,", 2 * 10**6, Hints(sfreq=250), TooLarge),
            (b"1," * 99, b"x", 2**25, Hints(sfreq=250), UnreadableRecording),
            (b'{"samples":[', b"[],", 10**7, Hints(sfreq=250), TooLarge),
        ],
        ids=["rows", "hours", "no rate", "one line", "one cell", "JSON"],
    )
    def test_long_text_is_refused_unparsed(self, head, cell, repeats, hints, error):
        data = head + cell * repeats
        with refused_cheaply(error):
            read_recording([("take", data)], hints)

    def test_too_many_files(self):
        with pytest.raises(TooLarge, match="files"):
            read_recording(zipped([(f"{n}.edf", b"") for n in range(limits.MAX_PARTS + 1)]))

    @every_format
    @pytest.mark.parametrize(
        ("limit", "value"),
        [
            ("MAX_UPLOAD_BYTES", 5000),
            ("MAX_COLUMNS", 3),
            ("MAX_CHANNELS", 3),
            ("MAX_SAMPLES", 3999),
            ("MAX_SECONDS", 3),
            ("MAX_SFREQ", 200),
        ],
    )
    def test_each_limit_holds_in_each_format(self, uploads, monkeypatch, format, limit, value):
        monkeypatch.setattr(limits, limit, value)
        with pytest.raises(TooLarge):
            read_recording(uploads[format])

    def test_rate_too_low_for_recognition(self, noise):
        with pytest.raises(UnreadableRecording, match="at least 90 Hz"):
            read_recording([("take.edf", edf_bytes(noise(sfreq=64)))])


def test_names_in_headers_reach_neither_recording_nor_refusal_nor_log(take, noise, caplog):
    caplog.set_level(logging.DEBUG)
    unheaded = csv_bytes(noise(1)).split(b"\n", 1)[1]
    uploads = [
        edf_bytes(take, patient=edfio.Patient(name="Private_Person")),
        b"title:Private Person, subject:Private\n" + csv_bytes(take),
        b"Private,Person\n" + unheaded,
        xdf_parts(take, name="Private")[0][1],
        eeglab_parts(take, subject="Private")[0][1],
        eeglab_parts(take, data="Private.fdt")[0][1],
    ]
    for data in uploads:
        for length in (len(data), len(data) // 2, 200):
            try:
                said = repr(read_recording([("take", data[:length])]))
            except UnreadableRecording as refusal:
                said = refusal.detail
            assert "private" not in (said + caplog.text).lower()


def test_threads_read_side_by_side_in_silence(uploads, take, assert_same, capfd, recwarn):
    with ThreadPoolExecutor(4) as pool:
        for recording in pool.map(read_recording, list(uploads.values()) * 3):
            assert_same(recording, take)
    assert (tuple(capfd.readouterr()), recwarn.list) == (("", ""), [])


def assert_recording_or_refusal(parts, hints):
    try:
        recording = read_recording(parts, hints)
    except (UnreadableRecording, TooLarge, InvalidRequest) as refusal:
        assert refusal.detail.endswith(".")
        assert not isinstance(refusal.__cause__, MemoryError)
        return
    n_channels, n_samples = recording.samples.shape
    assert n_channels == len(set(recording.channels)) > 0 < n_samples
    assert limits.MIN_SFREQ <= recording.sfreq <= limits.MAX_SFREQ
    assert not np.isinf(recording.samples).any()
    assert all(0 < at < n_samples for at in recording.breaks)
    assert 0 <= recording.lost_seconds < np.inf


HINTS = st.sampled_from([Hints(), Hints(sfreq=250), Hints(device="muse"), Hints(unit="V")])
SIGNATURES = [
    b"",
    b"0       ",
    b"\xffBIOSEMI",
    b"GDF 2.20",
    b"XDF:",
    b"\x93NUMPY\x01\x00",
    b"{",
    b"PK\x03\x04",
]
CELLS = [
    "1",
    "-2.5",
    "3,5",
    "",
    "nan",
    "Fp1",
    "time",
    "12:00:01.5",
    "1700000000.5",
    '"',
    "%",
    "1e308",
]
SPLICES = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [b"\xff\xff\xff\x7f", bytes(4), b"99999999", b"-1", b"\n"]
)


@pytest.mark.filterwarnings("error")
class TestAnyBytes:
    @given(st.sampled_from(SIGNATURES), st.binary(max_size=600), HINTS)
    def test_random_bytes(self, signature, rest, hints):
        assert_recording_or_refusal([("take", signature + rest)], hints)

    @given(
        st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=30),
        st.sampled_from(",;\t "),
        HINTS,
    )
    def test_random_tables(self, rows, delimiter, hints):
        text = "\n".join(delimiter.join(row) for row in rows)
        assert_recording_or_refusal([("take", text.encode())], hints)

    @every_format
    @settings(max_examples=40)
    @given(
        st.lists(st.tuples(st.integers(0, 1500), SPLICES), max_size=4),
        st.none() | st.integers(0, 9000),
        HINTS,
    )
    def test_damaged_files(self, uploads, format, splices, length, hints):
        parts = sorted(uploads[format], key=lambda part: not part[0].endswith(".vhdr"))
        data = bytearray(parts[0][1])
        for at, splice in splices:
            data[at : at + len(splice)] = splice
        assert_recording_or_refusal([(parts[0][0], bytes(data[:length])), *parts[1:]], hints)
