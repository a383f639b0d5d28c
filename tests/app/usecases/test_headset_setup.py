"""A gallery's wiring and scale, on simulated EEG."""

import importlib
from dataclasses import replace

import numpy as np
import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations

from core.readers.channels.wiring import pin_numbers
from core.readers.common.boards import DAISY_SITES
from core.readers.from_mne import from_mne, to_mne
from core.readers.reading import from_samples
from core.signal.recording import Hints, Recording
from core.signal.simulation import CHANNELS, simulate
from tests.files import csv_bytes, edf_bytes
from tests.service import refusal
from tests.streaming import LiveCapture, chunk_of, fresh_signal

USUAL = tuple(DAISY_SITES.split())
MUSE = ("TP9", "AF7", "AF8", "TP10")
CLASSIC, SDK, ATHENA = 2000 / 4096, 1650 / 4095, 1450 / 16383
OLD_KNIGHT = 4e6 / 32767 / 12


def pins_read(n_pins, layout, **hints):
    """The pin from which each of the layout's channels comes, and the warnings."""
    samples = np.arange(1, n_pins + 1)[:, None] * 100 + np.sin(np.arange(250))
    recording = from_samples(samples, Hints(sfreq=250, unit="uV", **hints), layout)
    pins = dict(zip(recording.channels, (recording.samples[:, 0] / 100).round(), strict=True))
    return [pins.get(name) for name in layout], " ".join(recording.warnings)


@pytest.mark.parametrize(("device", "n_pins"), [("cyton", 8), ("cyton-daisy", 16)])
@pytest.mark.parametrize(
    ("layout", "pins", "is_guessed"),
    [
        (("ch1", "ch2", "ch4"), [1, 2, 4], False),
        (("O2", "Fp1", "C3"), [8, 1, 3], False),
        (CHANNELS, [1, 2, 3, 4, 5, 6, 7, 8], True),
        (("Cz", "Pz"), [1, 2], True),
        (MUSE, [None] * 4, False),
    ],
)
def test_a_daisy_changes_no_pin_of_a_live_board(device, n_pins, layout, pins, is_guessed):
    read, warnings = pins_read(n_pins, layout, device=device, channel_names=pin_numbers(n_pins))
    assert (read, "states no `wiring`" in warnings) == (pins, is_guessed)


def test_device_alone_still_asks_for_the_usual_wiring_and_a_stated_one_wins():
    assert pins_read(16, CHANNELS, device="cyton-daisy")[0] == [11, 12, 3, 4, 15, 16, 7, 8]
    for hints in ({}, {"device": "cyton-daisy"}):
        assert pins_read(16, ("O1", "F3"), wiring=("F3", "-", "O1"), **hints) == ([3, 1], "")


def test_a_wiring_leaves_named_channels_alone_and_unknown_ones_need_it():
    assert pins_read(2, ("O1", "O2"), wiring=("O2", "O1"), channel_names=("O1", "O2"))[0] == [1, 2]
    assert pins_read(8, CHANNELS)[0] == [None] * 8


def test_a_wiring_is_checked_and_gives_the_gallery_its_channels(empty):
    gallery = empty.set_policy(wiring=["t3", " - ", "O1"])
    assert (gallery["wiring"], gallery["channels"]) == (["T7", "-", "O1"], ["T7", "O1"])
    for wiring in (["T7", "O1", "T3"], ["-"], ["T7", "", "O1"], ["T7", "O2"]):
        response = empty.call("PATCH", "/v1/admin/galleries/default", json={"wiring": wiring})
        assert refusal(response)[1] == "invalid_request"
    assert empty.set_policy(wiring=None)["channels"] == ["T7", "O1"]


def test_a_capture_takes_pins_by_the_wiring_and_reports_a_guess(service):
    for wiring, order in (None, slice(None)), (CHANNELS[::-1], slice(None, None, -1)):
        service.set_policy(wiring=wiring)
        capture, signal = LiveCapture(service, 0), fresh_signal(0)
        pins = replace(signal, samples=signal.samples[order], channels=pin_numbers(8))
        assert capture.post(chunk_of(pins, device="cyton")).json()["status"] == "accepted"
        assert bool(capture.outcome()["warnings"]) == (wiring is None)


@pytest.mark.parametrize(
    ("zero", "step", "scale", "wanted"),
    [
        (2048, SDK, "standard", CLASSIC),
        (8192, SDK, "standard", ATHENA),
        (8192, ATHENA, "standard", ATHENA),
        (0, CLASSIC, "standard", CLASSIC),
        (0, OLD_KNIGHT, "standard", OLD_KNIGHT / 79.57),
        (0, CLASSIC, "mind-monitor", SDK),
        (8192, ATHENA, "mind-monitor", ATHENA),
        (0, ATHENA, "brainflow-5.22", SDK),
        (2048, SDK, "as-recorded", SDK),
        (2048, 0.4, "standard", 0.4),
    ],
)
@pytest.mark.parametrize("length", [12, 2000])
def test_counts_get_the_scales_step(zero, step, scale, wanted, length):
    counts = zero + np.random.default_rng(0).integers(-300, 300, (4, length)).astype(float)
    counts[1, 5] = np.nan
    hints = Hints(sfreq=256, unit="uV", muse_scale=scale)
    recording = from_samples((counts * step).round(3), hints)
    np.testing.assert_allclose(recording.samples, counts * wanted, atol=0.005, rtol=1e-5)


def test_a_muses_counts_are_known_after_rounding():
    counts = np.round(simulate(0, 3, channels=MUSE).samples / SDK)
    recording = from_samples((counts * SDK + 800).round(1), Hints(sfreq=256, channel_names=MUSE))
    assert recording.samples.std() == pytest.approx(counts.std() * CLASSIC, rel=1e-3)


def test_the_library_scales_an_mne_object_as_the_server_does():
    counts = 2048 + np.round(simulate(0, 3, channels=MUSE).samples / SDK)
    raw = to_mne(Recording(counts * SDK, 256, MUSE))
    np.testing.assert_allclose(from_mne(raw).samples, counts * CLASSIC, rtol=1e-5)


def test_signal_without_whole_counts_keeps_its_size():
    samples = simulate(0, 3, channels=MUSE).samples + 800
    for scale in ("standard", "mind-monitor", "brainflow-5.22"):
        recording = from_samples(samples, Hints(sfreq=256, channel_names=MUSE, muse_scale=scale))
        np.testing.assert_allclose(recording.samples, samples, rtol=1e-6)


def upgrade_again(service):
    revision = importlib.import_module("migrations.versions.0007_wiring")
    with (
        service.ctx.db.write() as session,
        Operations.context(MigrationContext.configure(session.connection())),
    ):
        revision.downgrade()
        revision.upgrade()


def test_a_stored_gallery_goes_on_reading_as_its_people_enrolled(empty):
    gappy = ("ch1", "ch2", "ch4")
    stored = {  # channels, format, rate; and then wiring, scale, legacy pairing
        "page": ((USUAL, "capture", 125), (None, "as-recorded", True)),
        "files": ((USUAL, "OpenBCI GUI", 125), (None, "as-recorded", False)),
        "part-of-daisy": ((CHANNELS, "NumPy", 125), (list(USUAL), "as-recorded", False)),
        "cyton": ((CHANNELS, "capture", 250), (None, "as-recorded", False)),
        "gappy-page": ((gappy, "capture", 250), (list(gappy), "as-recorded", False)),
        "gappy-files": ((gappy, "OpenBCI GUI", 250), (None, "as-recorded", False)),
        "monitor": ((MUSE, "Mind Monitor", 256), (None, "mind-monitor", False)),
        "lsl": ((MUSE, "muse-lsl", 256), (None, "standard", False)),
    }
    for name, ((channels, format, sfreq), _) in stored.items():
        empty.ok("POST", "/v1/admin/galleries", json={"name": name})
        added = empty.enroll(0, csv_bytes(simulate(0, 5, channels=channels)), gallery=name)
        change = "UPDATE recordings SET format = :format, sfreq = :sfreq WHERE id = :id"
        empty.sql(change, format=format, sfreq=sfreq, id=added["recording"])
    upgrade_again(empty)
    for name, (_, settings) in (stored | {"default": (None, (None, "standard", False))}).items():
        gallery = empty.get(f"/v1/admin/galleries/{name}")
        fields = ("wiring", "muse_scale", "legacy_daisy_pairing")
        assert tuple(gallery[field] for field in fields) == settings, name


def test_a_stored_gallery_scores_a_probe_of_the_sdks_counts_as_before(service):
    signal = fresh_signal(0, 5)
    on_steps = (np.round(signal.samples / SDK) + 2048) * SDK
    before = service.verify(0, csv_bytes(signal))["score"]
    converted = service.verify(0, csv_bytes(replace(signal, samples=on_steps)))["score"]
    upgrade_again(service)
    after = service.verify(0, csv_bytes(replace(signal, samples=on_steps)))["score"]
    assert after == pytest.approx(before, abs=0.05) != converted


def test_the_operator_is_told_of_another_scale(service, caplog):
    def scaled(gain, person=0, seconds=5):
        signal = fresh_signal(person, seconds)
        return replace(signal, samples=signal.samples * gain)

    def is_warned(warnings, word):
        return any(f"far {word}" in warning for warning in warnings)

    of_another = "person_id IN (SELECT id FROM people WHERE name = 'sim-5')"
    service.sql(f"UPDATE recordings SET signal = :junk WHERE {of_another}", junk=b"?")
    assert service.verify(0, edf_bytes(scaled(1, person=1)))["quality"]["warnings"] == []
    assert is_warned(service.verify(0, edf_bytes(scaled(4.55)))["quality"]["warnings"], "larger")
    assert is_warned(service.identify(edf_bytes(scaled(0.2)))["quality"]["warnings"], "smaller")
    assert is_warned(service.enroll(20, edf_bytes(scaled(4.55)))["warnings"], "larger")
    capture = LiveCapture(service, 2)
    assert capture.go_on(scaled(4.55, 2, 32))["status"] == "rejected"
    assert is_warned(capture.outcome()["warnings"], "larger")
    assert is_warned(caplog.messages, "larger")
