import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.common.errors import MissingChannels, PoorQuality, TooShort
from core.evaluation.probes import cut_probes
from core.evaluation.protocol import load_protocol
from core.readers.reading import read_path
from core.signal.cleaning import assess, clean
from core.signal.recording import Recording
from core.signal.simulation import CHANNELS, simulate

pytestmark = pytest.mark.filterwarnings("error")

C3 = CHANNELS.index("C3")


def edited(index, values, seconds=10, **fields):
    recording = simulate(1, seconds, sfreq=250.0)
    samples = recording.samples.copy()
    samples[index] = values(samples[index]) if callable(values) else values
    return replace(recording, samples=samples, **fields)


def hiss(microvolts):
    return lambda samples: np.random.default_rng(0).normal(0, microvolts, samples.shape)


@pytest.mark.parametrize("sfreq", [90.0, 128.0, 160.0, 250.0, 250.37, 1000.0])
@pytest.mark.parametrize("seconds", [3, 30])
def test_good_signal_keeps_every_second_and_gets_no_warning(sfreq, seconds):
    signal, quality = clean(simulate(1, seconds, sfreq=sfreq), min_seconds=seconds)
    assert signal.seconds == quality.usable_seconds == pytest.approx(seconds, abs=0.01)
    assert (quality.usable, quality.warnings, quality.bad_channels) == (True, (), ())


def test_channels_come_in_the_order_asked_for_and_the_rest_are_not_judged():
    recording = edited(C3, np.nan)
    signal, quality = clean(recording, ["O2", "F3", "P4", "C4"])
    everything = clean(recording)[0].segments[0]
    np.testing.assert_allclose(signal.segments[0], everything[[7, 0, 5, 3]], atol=1e-3)
    assert list(quality.channels) == ["O2", "F3", "P4", "C4"]
    assert not quality.bad_channels


def test_an_absent_channel_is_named_and_never_guessed():
    with pytest.raises(MissingChannels, match="lacks Cz;") as refusal:
        clean(simulate(1, 5), [*CHANNELS, "Cz"])
    assert refusal.value.extra["missing"] == ["Cz"]


def test_a_short_recording_is_told_how_much_more_is_needed():
    with pytest.raises(TooShort, match="2 more seconds needed") as refusal:
        clean(simulate(1, 1))
    assert refusal.value.extra["quality"]["usable"] is False


@pytest.mark.parametrize(
    ("values", "state", "advice"),
    [
        (0.0, "flat", "C3 is flat"),
        (4250.0, "flat", "C3 is flat"),
        (lambda row: np.where(np.arange(row.size) > 1000, 0, row), "flat", "C3 is flat"),
        (-187_500.0, "railed", "C3 is railed"),
        (lambda row: 187_500 + hiss(0.5)(row), "railed", "C3 is railed"),
        (lambda row: np.clip(30 * row, -1000, 1000), "railed", "C3 is railed"),
        (hiss(1.6), "no_contact", "C3 has no contact"),
        (lambda row: row + hiss(400)(row), "noisy", "C3 is noisy"),
        (lambda row: 100 * row, "noisy", "C3 is noisy"),
        (lambda row: row + 5000 * (np.arange(row.size) % 250 == 30), "noisy", "C3 is noisy"),
        (np.nan, "missing", "C3 has too many missing samples"),
        (lambda row: np.where(np.arange(row.size) % 50, row, np.nan), "missing", "C3 has too"),
    ],
)
def test_one_bad_electrode_is_named_and_estimated_from_the_rest(values, state, advice):
    signal, quality = clean(edited(C3, values))
    assert signal.bad_channels == quality.bad_channels == ("C3",)
    assert quality.channels["C3"] == state
    assert quality.warnings[0].startswith(advice)
    assert signal.seconds == 10
    truth = clean(simulate(1, 10, sfreq=250.0))[0].segments[0]
    assert np.corrcoef(signal.segments[0][C3], truth[C3])[0, 1] > 0.4
    good = np.arange(8) != C3
    np.testing.assert_allclose(signal.segments[0][good], truth[good], atol=0.2)


def test_the_headset_is_believed_when_it_reports_no_contact():
    quality = assess(replace(simulate(1, 5), no_contact=("O1",)))
    assert quality.channels["O1"] == "no_contact"


def test_bridged_electrodes_are_both_named():
    quality = assess(edited(np.s_[:2], lambda rows: rows[0]))
    assert quality.bad_channels == ("F3", "F4")
    assert "F3 and F4 are bridged" in quality.warnings[0]


def test_nearly_bridged_electrodes_are_a_warning_only():
    quality = assess(edited(np.s_[:2], lambda rows: rows[0] + [[0], [0.04]] * rows[1]))
    assert not quality.bad_channels
    assert "F3 and F4 may be bridged" in quality.warnings[0]


@pytest.mark.parametrize(("n_channels", "allowed"), [(3, 0), (4, 1), (14, 3)])
def test_up_to_a_quarter_of_the_channels_may_be_bad(n_channels, allowed):
    recording = simulate(1, 5, channels=[f"ch{n}" for n in range(n_channels)])
    recording.samples[:allowed] = 0
    assert len(clean(recording)[0].bad_channels) == allowed
    recording.samples[allowed] = 0
    with pytest.raises(PoorQuality, match=f"Bad channels: {allowed + 1} of {n_channels}"):
        clean(recording)


@pytest.mark.parametrize("reference", [np.s_[:], np.s_[:2]], ids=["average", "linked pair"])
def test_another_reference_is_ordinary_eeg(reference):
    assert assess(edited(np.s_[:], lambda rows: rows - rows[reference].mean(axis=0))).warnings == ()


@pytest.mark.parametrize("filling", [np.nan, np.inf, 1e300, 0.0])
def test_a_gap_splits_the_signal_and_is_reported(filling):
    signal, quality = clean(edited(np.s_[:, 1000:1250], filling))
    assert [segment.shape[1] for segment in signal.segments] == [640, 800]
    assert quality.lost_share == pytest.approx(0.1)
    assert "10.0% of the signal is missing" in quality.warnings[0]


def test_padding_at_the_end_of_a_file_is_dropped_without_a_warning():
    quality = assess(edited(np.s_[:, -200:], 0.0))
    assert (quality.usable_seconds, quality.lost_share, quality.warnings) == (9.2, 0, ())


def test_nothing_is_filtered_across_a_break():
    jumped = edited(np.s_[:, 1000:], lambda rows: rows + 9000, breaks=(1000,), lost_seconds=10.0)
    signal, quality = clean(jumped)
    before = clean(Recording(jumped.samples[:, :1000], 250.0, CHANNELS))[0]
    np.testing.assert_array_equal(signal.segments[0], before.segments[0])
    assert (signal.seconds, quality.lost_share) == (10, 0.5)


def test_a_headset_that_loses_a_packet_every_second_is_usable():
    signal, _ = clean(edited(np.s_[:, np.arange(1250) % 250 < 12], np.nan, seconds=5))
    assert len(signal.segments) == 5
    assert signal.seconds > 4.7


def test_signal_in_shreds_is_refused_with_the_reason():
    with pytest.raises(PoorQuality, match=r"pieces under 0\.5 s"):
        clean(edited(np.s_[:, ::50], np.nan))


def test_a_start_up_transient_is_dropped():
    transient = 50_000 * np.exp(-np.arange(2500) / 40)
    signal, quality = clean(edited(np.s_[:], lambda rows: rows + transient))
    assert 8.5 < signal.seconds < 9.5
    assert np.abs(signal.segments[0]).max() < 400
    assert "artefact" in quality.warnings[0]


@pytest.mark.parametrize(("rows", "microvolts"), [(np.s_[:1], 5000), (np.s_[:], 1200)])
def test_a_jolt_is_cut_out(rows, microvolts):
    signal, quality = clean(edited((rows, np.s_[1270:1290]), lambda part: part + microvolts))
    assert (len(signal.segments), quality.bad_channels) == (2, ())
    assert signal.seconds == pytest.approx(9.75, abs=0.02)


def test_blinks_are_kept():
    blinks = 500 * np.tile(np.pad(np.hanning(75), (100, 75)), 10)
    signal, quality = clean(edited(np.s_[:2], lambda rows: rows + blinks))
    assert (signal.seconds, quality.warnings) == (10, ())


def test_strong_hum_is_a_warning_only():
    hum = 2000 * np.sin(2 * np.pi * 60 * np.arange(2500) / 250)
    quality = assess(edited(C3, lambda row: row + hum))
    assert (quality.usable_seconds, quality.bad_channels) == (10, ())
    assert "60 Hz mains hum" in quality.warnings[0]
    assert "C3" in quality.warnings[0]


@pytest.mark.parametrize(("scale", "word"), [(1e-6, "low"), (1e-3, "low"), (1e3, "high")])
def test_a_wrong_unit_is_refused_with_the_hint_to_give(scale, word):
    with pytest.raises(PoorQuality, match=f"too {word} for EEG.*`unit`"):
        clean(edited(np.s_[:], lambda rows: rows * scale))


@settings(max_examples=150)
@given(
    shape=st.tuples(st.integers(1, 8), st.sampled_from([0, 1, 2, 80, 481, 900])),
    sfreq=st.sampled_from([90.0, 100.0, 160.0, 250.37, 1000.0]),
    scale=st.sampled_from([0.0, 1e-300, 1e-20, 1.0, 1.0, 1.0, 1e10, 1e300]),
    patches=st.lists(st.tuples(st.slices(8), st.slices(900), st.floats()), max_size=3),
    breaks=st.lists(st.integers(0, 1000), max_size=4),
)
def test_any_samples_give_finite_signal_or_a_refusal(shape, sfreq, scale, patches, breaks):
    samples = scale * simulate(1, 6).samples[: shape[0], : shape[1]]
    for rows, columns, value in patches:
        samples[rows, columns] = value
    recording = Recording(samples, sfreq, CHANNELS[: shape[0]], breaks=tuple(sorted(breaks)))
    quality = assess(recording)
    json.dumps(quality.to_json(), allow_nan=False)
    if quality.usable:
        assert all(np.isfinite(segment).all() for segment in clean(recording)[0].segments)
    else:
        with pytest.raises((PoorQuality, TooShort)):
            clean(recording)


@pytest.mark.parametrize(
    ("protocol", "channels"),
    [("eegmmidb", None), ("eegmmidb", ["TP7", "AF7", "AF8", "TP8"]), ("graz-one-day", None)],
)
def test_real_probes_are_rarely_refused(real_data, protocol, channels):
    rows = load_protocol(real_data / f"{protocol}.csv").with_role("probe")
    probes = [probe for row in rows for probe in cut_probes(read_path(row.path), 5)[::2]]
    refused = 0
    for probe in probes:
        try:
            clean(probe, channels)
        except PoorQuality:
            refused += 1
    assert refused <= 0.01 * len(probes)


@pytest.mark.parametrize(
    ("path", "usable"),
    [
        ("edf/bipolar_mixed_rates.edf", True),
        ("gdf/openvibe_1ch_offset.gdf", True),
        ("muse/muselsl_markers.csv", True),
        ("openbci/gui_v6_cyton.txt", True),
        ("unicorn/recorder_filtered.csv", True),
        ("xdf/dsi7_with_markers.xdf", True),
        ("bdf/biosemi_record_count_minus1.bdf", False),  # a sine
        ("brainvision/test.vhdr", False),  # a square wave
        ("edf/old_names_t3_t5.edf", False),  # a staircase
        ("unicorn/recorder_startup_transient.csv", False),
    ],
)
def test_device_files_are_judged_as_they_look(real_data, path, usable):
    assert assess(read_path(real_data / "devices" / path)).usable is usable
