"""One headset gives the same channels, rate and score by every path. The EEG is simulated.

The page and BrainFlow's Cyton driver get the same packets. BrainFlow's Muse drivers need
Bluetooth, so a file is played back. LSL has a stand-in here, and real outlets in `test_lsl.py`.
"""

import io
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from app.entrypoints.cli.sources import Live
from core.signal.simulation import simulate
from eegauth import Client
from tests.browser import Tab
from tests.headsets import (
    ATHENA_STEP,
    CYTON_STEP,
    MUSE_CHANNELS,
    MUSE_STEP,
    Headset,
    Sent,
    athena_packets,
    cyton_packets,
    muse_packets,
)
from tests.headsets.serial_port import serial_board
from tests.live import new_gallery

SDK_STEP = 1650 / 4095
SECONDS = 3.75
EPOCH = 1.7e9


@dataclass(frozen=True)
class Device:
    board: str
    sfreq: int
    step: float
    columns: int
    """In BrainFlow's files."""
    zero: int = 0
    wiring: str = ""

    @property
    def length(self):
        return round(SECONDS * self.sfreq)

    def counts(self):
        """A row for each electrode or pin, a little longer than a probe."""
        signal = simulate(0, 4.5, 1, channels=MUSE_CHANNELS, sfreq=self.sfreq).samples
        rows = dict(zip(MUSE_CHANNELS, np.round(signal / self.step), strict=True))
        unused = np.full(signal.shape[1], 2**23 - 1)
        return np.array([rows.get(site, unused) for site in self.wiring.split() or MUSE_CHANNELS])


DEVICES = {
    "muse": Device("muse-2", 256, MUSE_STEP, 8, zero=2048),
    "athena": Device("muse-s-athena", 256, ATHENA_STEP, 11, zero=8192),
    "cyton": Device("cyton", 250, CYTON_STEP, 24, wiring="- TP10 - AF7 AF8 - TP9 -"),
    "daisy": Device("cyton-daisy", 125, CYTON_STEP, 32, wiring=f"AF7 - TP9{11 * ' -'} AF8 TP10"),
}


def text(rows, header="", delimiter=","):
    file = io.BytesIO()
    np.savetxt(file, np.transpose(rows), "%.6f", delimiter, header=header, comments="")
    return file.getvalue()


def brainflow_rows(device, microvolts):
    ticks = np.arange(microvolts.shape[1])
    rows = np.zeros((device.columns, len(ticks)))
    counters = {"muse-2": ticks // 12, "muse-s-athena": ticks // 2, "cyton-daisy": 2 * ticks}
    rows[0] = counters.get(device.board, ticks) % 256
    rows[1 : 1 + len(microvolts)], rows[-2] = microvolts, EPOCH + ticks / device.sfreq
    return text(rows, delimiter="\t")


def from_brainflow_5_22(device):
    return (device.counts() + device.zero) * SDK_STEP


# Each path gives a recording and its hints, as they reach the server.


def brainflow_file(device, _):
    return brainflow_rows(device, device.counts()[:, : device.length] * device.step), {}


def brainflow_5_22_file(device, _):
    return brainflow_rows(device, from_brainflow_5_22(device)[:, : device.length]), {}


def mind_monitor_file(device, _):
    step = SDK_STEP if device.board == "muse-2" else device.step
    rows = (device.counts()[:, : device.length] + device.zero) * step
    times = EPOCH + np.arange(device.length) / device.sfreq
    return text([times, *rows], "TimeStamp,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10"), {}


def openbci_gui_file(device, _):
    rows = device.counts()[:, : device.length] * device.step
    names = ", ".join(f"EXG Channel {pin}" for pin in range(len(rows)))
    header = f"%OpenBCI Raw EXG Data\n%Sample Rate = {device.sfreq} Hz\nSample Index, {names}"
    return text([np.arange(device.length) * (250 // device.sfreq) % 256, *rows], header), {}


def packets_of(device):
    microvolts = device.counts() * device.step
    if device.wiring:
        return cyton_packets(microvolts, first=2)
    return muse_packets(microvolts) if device.board == "muse-2" else athena_packets(microvolts)


def page(device, request):
    server, client = request.getfixturevalue("live_server"), request.getfixturevalue("gallery")
    kind = {"muse-2": "muse", "muse-s-athena": "athena"}.get(device.board, "cyton")
    with request.getfixturevalue("browser").new_context() as context:
        tab = Tab(context.new_page(), server)
        headset = Headset(tab.page, kind, daisy=device.board == "cyton-daisy")
        tab.page.goto(client.create_capture("wearer", "enroll").url)
        tab.press("I agree")
        tab.choose_headset("cyton" if device.wiring else "muse")
        sent = Sent(tab)
        headset.play(packets_of(device))
        samples = sent.samples(device.length)
    # A capture shows no score, so what it accepted is sent once more, to be verified.
    fields = ("device", "sfreq", "channel_names", "unit")
    return samples, {field: sent.chunks[0].get(field) for field in fields}


def recorded(live):
    headset = live.headset({})
    with headset.streaming():
        return headset.record(SECONDS, lambda _: None), headset.server_hints


def board(device, request, microvolts=None):
    pytest.importorskip("brainflow", reason="needs the `headset` extra")
    if device.wiring:
        stream = b"".join(packets_of(device))
        with serial_board(lambda command: stream if command == "b" else b"OpenBCI$$$") as cyton:
            return recorded(Live(device.board, [f"serial_port={cyton.port}"], None))
    file = request.getfixturevalue("tmp_path") / "board.csv"
    microvolts = device.counts() * device.step if microvolts is None else microvolts
    file.write_bytes(brainflow_rows(device, microvolts))
    return recorded(Live("playback-file", [f"file={file}", f"master_board={device.board}"], None))


def board_on_brainflow_5_22(device, request):
    return board(device, request, from_brainflow_5_22(device))


def lsl(device, request):
    pylsl = pytest.importorskip("pylsl", reason="needs the `headset` extra")
    rows = (device.counts() * device.step).astype(np.float32)
    labels = () if device.wiring else MUSE_CHANNELS
    channels = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
    info = SimpleNamespace(
        as_xml=lambda: f"<info><desc><channels>{channels}</channels></desc></info>",
        channel_count=lambda: len(rows),
        channel_format=lambda: pylsl.cf_float32,
        nominal_srate=lambda: device.sfreq,
    )
    inlet = SimpleNamespace(
        info=lambda _: info,
        open_stream=lambda _: None,
        close_stream=lambda: None,
        pull_chunk=lambda **_: (rows.T.tolist(), np.arange(rows.shape[1]) / device.sfreq),
    )
    patch = request.getfixturevalue("monkeypatch")
    patch.setattr("app.entrypoints.cli.live.lsl._find", lambda name: name)
    patch.setattr(pylsl, "StreamInlet", lambda *_, **__: inlet)
    return recorded(Live(None, None, "EEG"))


EVERY_HEADSET = (brainflow_file, page, board, lsl)
PATHS = {
    "muse": (*EVERY_HEADSET, mind_monitor_file),
    "athena": (*EVERY_HEADSET, mind_monitor_file, brainflow_5_22_file, board_on_brainflow_5_22),
    "cyton": (*EVERY_HEADSET, openbci_gui_file),
    "daisy": (*EVERY_HEADSET, openbci_gui_file),
}


@pytest.fixture(scope="module")
def gallery(live_server):
    name = new_gallery(live_server, lockout=False, enroll_seconds=20)
    with Client(live_server.url, live_server.key, gallery=name) as client:
        for person in range(6):
            signal = simulate(person, 25, channels=MUSE_CHANNELS, sfreq=256).samples
            client.enroll(f"sim-{person}", signal, sfreq=256, channel_names=MUSE_CHANNELS)
        client.wait_for_model(client.list_models()[0].id, timeout=300)
        client.name = name
        yield client


@cache
def true_score(gallery, device):
    counts = dict(zip(device.wiring.split() or MUSE_CHANNELS, device.counts(), strict=True))
    signal = np.array([counts[site][: device.length] for site in MUSE_CHANNELS]) * device.step
    return gallery.verify("sim-0", signal, sfreq=device.sfreq, channel_names=MUSE_CHANNELS).score


@pytest.mark.parametrize(
    ("name", "path"), [(name, path) for name, paths in PATHS.items() for path in paths]
)
def test_every_path_gives_the_same_channels_rate_and_score(gallery, request, name, path):
    device = DEVICES[name]
    gallery.change_gallery(gallery.name, wiring=device.wiring.split() or None)
    recording, hints = path(device, request)
    read = gallery.inspect(recording, **hints)
    assert (sorted(read.channels), read.sfreq) == (sorted(MUSE_CHANNELS), device.sfreq)
    score = gallery.verify("sim-0", recording, **hints).score
    assert score == pytest.approx(true_score(gallery, device), abs=1e-3)
