"""Headsets for a page in Chromium: recordings as packets, through stand-ins for its interfaces."""

import base64
import json
from pathlib import Path

import numpy as np

MUSE_CHANNELS = ("TP9", "AF7", "AF8", "TP10")
MUSE_STEP = 1000 / 2048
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


def cyton_packets(microvolts, first=0):
    """A packet for each sample of 8 channels, and two for each sample of 16."""
    counts = np.clip(np.round(microvolts / CYTON_STEP), -(2**23), 2**23 - 1).astype(int)
    return [
        bytes([0xA0, (first + number) % 256])
        + b"".join(value.to_bytes(3, signed=True) for value in values)
        + bytes([0] * 6 + [0xC0])
        for number, values in enumerate(counts.T.reshape(-1, 8).tolist())
    ]


class Headset:
    """`kind` is `muse`, `cyton`, or None for a browser with neither interface."""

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
