"""Headsets for a page in Chromium: recordings as packets, through stand-ins for its interfaces."""

import base64
import json
from pathlib import Path

import numpy as np

MUSE_CHANNELS = ("TP9", "AF7", "AF8", "TP10")
MUSE_STEP = 1000 / 2048
ATHENA_STEP = 1450 / 16383
CYTON_STEP = 4.5e6 / 24 / (2**23 - 1)

_STAND_INS = Path(__file__).with_name("stand_ins.js").read_text()
_GREETING = "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n{}Firmware: v3.1.2\n$$$"
_DAISY = "On Daisy ADS1299 Device ID: 0x3E\n"


def muse_packets(microvolts, first=0):
    """For each twelve samples, a packet from each electrode, after the electrode's number."""
    steps = np.clip(np.round(microvolts / MUSE_STEP) + 2048, 0, 4095).astype(int)
    packets = []
    for number in range(steps.shape[1] // 12):
        for electrode, values in enumerate(steps[:, 12 * number : 12 * number + 12]):
            digits = "".join(f"{value:03x}" for value in values)
            packets.append(bytes.fromhex(f"{electrode:02x}{(first + number) % 2**16:04x}{digits}"))
    return packets


def athena_packets(microvolts, first=0, inputs=8):
    """After a characteristic's number: three blocks of EEG, with one of motion among them."""
    counts = np.clip(np.round(microvolts / ATHENA_STEP) + 8192, 0, 16383).astype(int)
    counts = np.pad(counts, ((0, inputs - 4), (0, 0)), constant_values=16383)
    blocks = [
        bytes([0x12 if inputs == 8 else 0x11, (first + number) % 256, 0, 0, 0])
        + sum(value << 14 * place for place, value in enumerate(values)).to_bytes(28, "little")
        for number, values in enumerate(counts.T.reshape(-1, 16).tolist())
    ]
    packets = []
    for at in range(0, len(blocks), 3):
        body = blocks[at] + b"\x47" + b"\x12" * 40 + b"".join(blocks[at + 1 : at + 3])
        packets.append(bytes([0, 9 + len(body)]) + (at // 3).to_bytes(8, "little") + body)
    return packets


def cyton_packets(microvolts, first=0):
    """A packet for each sample of 8 channels, and two for each of 16: the Daisy's is even."""
    if len(microvolts) == 16 and first % 2 == 0:
        microvolts = np.roll(microvolts, 8, axis=0)
    counts = np.clip(np.round(microvolts / CYTON_STEP), -(2**23), 2**23 - 1).astype(int)
    return [
        bytes([0xA0, (first + number) % 256])
        + b"".join(value.to_bytes(3, signed=True) for value in values)
        + bytes([0] * 6 + [0xC0])
        for number, values in enumerate(counts.T.reshape(-1, 8).tolist())
    ]


class Headset:
    """`kind` is `muse`, `athena`, `cyton`, or None for a browser with neither interface."""

    def __init__(self, page, kind, daisy=False):
        self.page = page
        greeting = json.dumps(_GREETING.format(_DAISY * daisy))
        page.add_init_script(
            f"{_STAND_INS}; standIn.greeting = {greeting}; standIn.install({json.dumps(kind)});"
        )

    def play(self, packets):
        self.wait_until("standIn.isStreaming")
        content = base64.b64encode(b"".join(packets)).decode()
        self.page.evaluate("(content) => standIn.play(content)", content)

    def do(self, action):
        return self.page.evaluate(f"standIn.{action}")

    def wait_until(self, condition):
        # Playwright's own wait evaluates text in the page, which the page's policy forbids.
        for _ in range(1200):
            if self.page.evaluate(condition):
                return
            self.page.wait_for_timeout(50)
        raise AssertionError(f"waited in vain for {condition}")


class Sent:
    """The chunks that the service acknowledged."""

    def __init__(self, tab):
        self.page = tab.page
        self.chunks = []
        tab.page.on("response", self._note)

    def _note(self, response):
        if response.url.endswith("/signal") and response.ok:
            self.chunks.append(response.request.post_data_json)

    def samples(self, length):
        """Waits for this many, and gives them with NaN in the gaps."""
        while not any(c["offset"] + len(c["samples"][0]) >= length for c in self.chunks):
            self.page.wait_for_event("response", lambda response: response.url.endswith("/signal"))
        samples = np.full((len(self.chunks[0]["samples"]), 2 * length), np.nan)
        for chunk in self.chunks:
            start = chunk["offset"]
            samples[:, start : start + len(chunk["samples"][0])] = chunk["samples"]
        return samples[:, :length]
