from dataclasses import replace

import pytest

from core.readers.reading import read_path
from core.recognition.live.contact import Contact
from core.recognition.live.listener import Listener

GOOD = dict.fromkeys(("TP9", "AF7", "AF8", "TP10"), "good")
SECONDS = {
    ".": Contact(True, GOOD),
    "n": Contact(True, GOOD | {"AF7": "noisy"}),
    "f": Contact(True, GOOD | {"AF7": "flat"}),
    "x": Contact(False, GOOD | {"AF7": "noisy", "AF8": "railed"}),
    "m": Contact(False, GOOD, moved=True),
    "?": Contact(False, GOOD),
}


def shown(seconds):
    contact = Contact()
    return [contact := contact.after(SECONDS[second]) for second in seconds]


@pytest.mark.parametrize(
    ("seconds", "advised"),
    [
        ("n..nnnnn.n..", "............"),
        ("..x..mm..?n.", "............"),
        ("nnnnnnn.nn...", ".....!!!!!!!."),
        ("..xxx.x....", "....!!!!!.."),
        ("..mmm...", "....!!!."),
        ("ff...", "!!!!."),
        ("?...", "!!!."),
    ],
)
def test_advice_comes_only_when_a_fault_lasts_and_stays_until_it_is_over(seconds, advised):
    assert "".join("!" if each.advice(0) else "." for each in shown(seconds)) == advised


def test_a_failure_is_put_down_to_the_fit_only_if_contact_was_poor():
    assert "at AF7 and AF8" in shown("..xxx")[-1].refit_advice()
    assert "at TP9." in shown("...")[-1].refit_advice(given_up=["TP9"])
    assert "sensors" in shown("..???")[-1].refit_advice()
    for seconds in ("...nn", "..mmm", "xxxxx...."):
        assert shown(seconds)[-1].refit_advice() is None
    assert Contact().refit_advice() is None


@pytest.mark.parametrize("name", ["h1_2025-03-25_2", "h2_2025-03-26_1", "h3_2025-03-25_1"])
def test_a_real_muse_that_blinks_and_twitches_gets_no_advice(real_data, name):
    recording = read_path(real_data / "muse" / "days" / f"{name}.edf")
    listener, rate = Listener(recording.channels, recording.sfreq), int(recording.sfreq)
    faults = 0
    for first in range(0, 40 * rate, rate):
        listener.receive(
            replace(recording, samples=recording.samples[:, first : first + rate]), first
        )
        list(listener.windows())
        faults += bool(listener.contact.recent[-1][1])
        assert (listener.contact.advice(0), listener.contact.bad_channels) == (None, [])
    assert faults > 5
