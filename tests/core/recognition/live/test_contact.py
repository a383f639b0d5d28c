import pytest

from core.recognition.live.contact import Contact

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
