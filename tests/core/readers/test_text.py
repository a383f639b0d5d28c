"""Plain tables, as programs, people and spreadsheets save them."""

import re
from dataclasses import replace

import numpy as np
import pytest

from core.common.errors import UnreadableRecording
from core.readers.reading import read_recording
from core.signal.recording import Hints


def read(text, **hints):
    return read_recording(
        [("take", text.encode() if isinstance(text, str) else text)], Hints(**hints)
    )


def table(header, *columns):
    rows = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


def with_lines(text, at, *lines, instead_of=0):
    old = text.split("\n")
    return "\n".join([*old[:at], *lines, *old[at + instead_of :]])


def european(text):
    return text.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def seconds():
    return (np.arange(1000) / 250).round(3)


@pytest.fixture(scope="module")
def clean(take, seconds):
    return table("time,Fp1,C3,T7,O2", seconds, *take.samples)


SAME = {
    "as it is": lambda t: t,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.encode("utf-16"),
    "UTF-16 without a mark": lambda t: t.encode("utf-16-be"),
    "Latin-1 with units": lambda t: t.replace("Fp1", "Fp1 (µV)").encode("latin-1"),
    "Cyrillic title": lambda t: f"Запись ЭЭГ\n{t}".encode("cp1251"),
    "Windows line ends": lambda t: t.replace("\n", "\r\n"),
    "old Mac line ends": lambda t: t.replace("\n", "\r"),
    "doubled line ends": lambda t: t.replace("\n", "\r\r\n"),
    "no last line end": lambda t: t.strip(),
    "tabs": lambda t: t.replace(",", "\t"),
    "spaces": lambda t: t.replace(",", "   "),
    "padded cells": lambda t: t.replace(",", " , "),
    "trailing separators": lambda t: t.replace("\n", ",,\n"),
    "decimal commas": european,
    "decimal commas and tabs": lambda t: european(t).replace(";", "\t"),
    "decimal commas and comma-space": lambda t: european(t).replace(";", ", "),
    "quoted decimal commas": lambda t: re.sub(r"[^;\n]+", r'"\g<0>"', european(t)).replace(
        ";", ","
    ),
    "Excel's separator line": lambda t: f"sep=;\n{european(t)}",
    "title rows": lambda t: f"Eyes closed,,,,\n2024-01-05,,,,\nRun,3,,,\n,,,,\n{t}",
    "commented header": lambda t: f"# {t}",
    "unit row": lambda t: with_lines(t, 1, "s,uV,uV,uV,uV"),
    "row of dashes": lambda t: with_lines(t, 1, "-,-,-,-,-"),
    "blank rows": lambda t: with_lines(t, 400, "", ",,,,", "  ") + ",,,,\n" * 20,
    "event and comment rows": lambda t: with_lines(t, 400, "1.6,,,,,blink", "# door opened"),
    "totals": lambda t: f"{t}Total,1,2,3,4\n",
    "unfinished last line": lambda t: f"{t}4.0,12.5,-3",
    "letter case": lambda t: t.upper(),
    "old names": lambda t: t.replace("T7", "EEG T3-REF"),
    "zero for the letter O": lambda t: t.replace("O2", "02"),
    "note that names a site": lambda t: f"Reference,Cz\n{t}",
    "many empty rows first": lambda t: with_lines(t, 1, *[",,,,"] * 2000),
    "typographic minus": lambda t: t.replace("-", "−"),
    "full-width characters": lambda t: t.replace("1", "１").replace(".", "．"),
}


@pytest.mark.parametrize("change", SAME)
def test_resaved_text_reads_like_the_clean_file(clean, take, assert_same, change):
    assert_same(read(SAME[change](clean)), take, tolerance=0)


@pytest.mark.parametrize("offset", [0, 800])
@pytest.mark.parametrize("marks", [",.", ".,"])
def test_time_and_values_may_differ_in_their_decimal_mark(take, assert_same, marks, offset):
    written = replace(take, samples=take.samples + offset)
    rows = (
        ";".join(
            [f"{n / 250:.3f}".replace(".", marks[0])]
            + [f"{v:.3f}".replace(".", marks[1]) for v in row]
        )
        for n, row in enumerate(written.samples.T)
    )
    recording = read("\n".join(["time;Fp1;C3;T7;O2", *rows]))
    assert_same(recording, written)
    assert "decimal marks" in recording.warnings[0]


def test_whole_microvolts_with_points_for_thousands_beside_decimal_commas(take, assert_same):
    written = replace(take, samples=(take.samples + 4200).round())
    rows = (
        ";".join([f"{n / 250:.3f}".replace(".", ",")] + [f"{v / 1000:.3f}" for v in row])
        for n, row in enumerate(written.samples.T)
    )
    assert_same(read("\n".join(["time;Fp1;C3;T7;O2", *rows])), written)


def test_rows_with_the_other_decimal_mark_are_not_taken_for_notes(clean):
    with pytest.raises(UnreadableRecording, match="Line 501, column 2"):
        read(with_lines(european(clean), 500, "1.996;1.5;2.5;3.5;4.5", instead_of=1))


def test_thousands_separators(take):
    shifted = take.samples[:2] + 60_000.0
    text = "C3;C4\n" + "".join(f"{a:,.2f};{b:,.2f}\n" for a, b in shifted.T)
    for variant in (text, text.translate(str.maketrans(".,", ",."))):
        np.testing.assert_allclose(read(variant, sfreq=250).samples, shifted, atol=0.01)


@pytest.mark.parametrize("header", ["Fp1,C3,T7,O2", ""])
def test_commas_as_both_mark_and_separator_are_named_as_ambiguous(take, header):
    with pytest.raises(UnreadableRecording, match="ambiguous"):
        read(table(header, *take.samples).replace(".", ","), sfreq=250)


def test_cell_that_is_not_a_number_is_located(clean):
    with pytest.raises(UnreadableRecording, match="Line 501, column 3"):
        read(with_lines(clean, 500, "1.996,1,about 2,3,4", instead_of=1))


@pytest.mark.parametrize("cell", ["", "NaN", "n/a", "#VALUE!", "null", "inf"])
def test_missing_cell_is_a_missing_sample(clean, cell):
    recording = read(with_lines(clean, 500, f"1.996,1,{cell},3,4", instead_of=1))
    assert np.argwhere(np.isnan(recording.samples)).tolist() == [[1, 499]]


def test_short_row_is_missing_altogether_and_never_shifted(clean):
    recording = read(with_lines(clean, 500, "1.996,1,3,4", instead_of=1))
    assert np.isnan(recording.samples[:, 499]).all()


def test_run_of_empty_rows_is_missing_signal(take):
    text = with_lines(table("Fp1,C3,T7,O2", *take.samples), 101, *[",,,"] * 50, instead_of=50)
    assert np.flatnonzero(np.isnan(read(text, sfreq=250).samples[0])).tolist() == [*range(100, 150)]


def test_other_columns_are_listed_as_ignored(take, seconds, assert_same):
    columns = range(1000), seconds, *take.samples, take.samples[0], ["rest"] * 1000
    recording = read(table(",Time (s),Fp1,C3,T7,O2,ECG,state", *columns))
    assert_same(recording, take)
    assert recording.ignored_channels == ("#0", "Time (s)", "ECG", "state")


def test_row_names_without_a_heading(take, assert_same):
    assert_same(read(table("Fp1,C3,T7,O2", range(1, 1001), *take.samples), sfreq=250), take)


@pytest.mark.parametrize("header", ["", "0,1,2,3", "Ch1,Ch2,Ch3,Ch4", "EEG 0,EEG 1,EEG 2,EEG 3"])
def test_columns_without_sites_get_stable_names_and_advice(noise, assert_same, header):
    recording = read(table(header, *noise(4).samples), sfreq=250)
    assert_same(recording, noise(4))
    assert "`channel_names`" in recording.warnings[0]


@pytest.mark.parametrize("header", ["0", ",0", "0,1"])
def test_numbered_headings_of_one_or_two_columns_are_no_sample(noise, assert_same, header):
    written = noise(1 + ("1" in header))
    index = [range(1000)] if header.startswith(",") else []
    assert_same(read(table(header, *index, *written.samples), sfreq=250), written)


def test_whole_numbers_that_start_like_headings_are_samples():
    assert read(table("", [0, 7, -3] * 300), sfreq=250).samples.shape == (1, 900)


def test_time_column_is_found_without_a_heading(take, seconds, assert_same):
    assert_same(read(table("", seconds, *take.samples), channel_names=take.channels), take)


def test_channels_in_rows(take, noise, assert_same):
    assert_same(read(table("", take.channels, *take.samples.T), sfreq=250), take)
    assert_same(read(table("", *take.samples.T), sfreq=250), noise(4))
    from_pandas = table(f",{','.join(map(str, range(1000)))}", range(4), *take.samples.T)
    assert_same(read(from_pandas, sfreq=250), noise(4))


def test_one_sample_of_one_electrode_a_row_is_refused(take):
    with pytest.raises(UnreadableRecording, match="one column for each"):
        read(table("channel,value", take.channels * 1000, take.samples.T.ravel()), sfreq=250)


class TestUnits:
    @pytest.mark.parametrize("heading", ["{} (mV)", "{} [mV]", "{}_mV", "{} in millivolts"])
    def test_unit_in_the_headings(self, take, assert_same, heading):
        header = ",".join(heading.format(name) for name in take.channels)
        assert_same(read(table(header, *take.samples / 1000), sfreq=250), take)

    def test_unit_and_rate_above_the_table(self, take, assert_same):
        assert_same(
            read(table("# Sampling rate: 250 Hz\n# Unit: mV\nFp1,C3,T7,O2", *take.samples / 1000)),
            take,
        )

    def test_volts_are_assumed_only_with_a_warning(self, take, assert_same):
        recording = read(table("Fp1,C3,T7,O2", *take.samples * 1e-6), sfreq=250)
        assert_same(recording, take)
        assert "taken as volts" in recording.warnings[0]

    def test_values_that_may_be_millivolts_are_not_rescaled(self, take):
        recording = read(table("Fp1,C3,T7,O2", *take.samples / 1000), sfreq=250)
        np.testing.assert_allclose(recording.samples, take.samples / 1000)
        assert "unit=mV" in recording.warnings[0]


class TestTime:
    STAMPS = {  # noqa: RUF012
        "seconds to the millisecond": lambda t: t.round(3),
        "milliseconds": lambda t: (t * 1000).round(),
        "epoch seconds": lambda t: 1.7e9 + t,
        "epoch milliseconds": lambda t: (1.7e12 + t * 1000).astype(int),
        "before and after an event": lambda t: t - 1,
        "dates past midnight": lambda t: (
            np.datetime64("2024-01-05T23:59:58") + (t * 1e3).astype("m8[ms]")
        ),
        "arrival of packets": lambda t: 1.7e9 + np.ceil(t * 256 / 12) * 12 / 256,
    }

    @pytest.mark.parametrize("kind", STAMPS)
    def test_rate_comes_from_the_span(self, noise, assert_same, kind):
        written = noise(sfreq=256, seconds=6)
        stamps = self.STAMPS[kind](np.arange(1536) / 256)
        assert_same(read(table("timestamp,Fp1,C3,T7,O2", stamps, *written.samples)), written)

    @pytest.mark.parametrize("n_lost", [1, 30, 600])
    def test_missing_rows_are_a_break(self, clean, n_lost):
        recording = read(with_lines(clean, 201, instead_of=n_lost))
        assert (recording.sfreq, recording.breaks) == (250, (200,))
        assert recording.lost_seconds == pytest.approx(n_lost / 250, rel=0.02)

    def test_rows_are_never_sorted_by_time(self, take, seconds, assert_same):
        recording = read(table("time,Fp1,C3,T7,O2", seconds % 2, *take.samples))
        assert_same(recording, replace(take, breaks=(500,)))

    def test_short_trials_whose_time_starts_again_are_split(self, take, seconds, assert_same):
        recording = read(table("time,Fp1,C3,T7,O2", np.tile(seconds[:200], 5), *take.samples))
        assert_same(recording, replace(take, breaks=(200, 400, 600, 800)))

    @pytest.mark.parametrize("heading", ["DeltaTime", "time"])
    def test_intervals_are_not_taken_for_a_clock(self, take, assert_same, heading):
        intervals = 4 + take.samples[0] / 100
        assert_same(
            read(table(f"Fp1,C3,T7,O2,{heading}", *take.samples, intervals), sfreq=250), take
        )

    def test_hint_wins_over_the_stamps_which_check_it(self, clean):
        recording = read(clean, sfreq=500)
        assert (recording.sfreq, recording.breaks) == (500, ())
        assert "suggest 250 Hz" in recording.warnings[0]

    def test_stamps_rounded_away_by_a_spreadsheet_are_not_used(self, take, assert_same):
        assert_same(
            read(table("time,Fp1,C3,T7,O2", ["1.7E+12"] * 1000, *take.samples), sfreq=250), take
        )

    @pytest.mark.parametrize("first", ["time", "marker"])
    def test_rate_is_asked_for_when_nothing_tells_it(self, take, assert_same, first):
        text = table(f"{first},Fp1,C3,T7,O2", range(1000), *take.samples)
        with pytest.raises(UnreadableRecording, match="`sfreq`"):
            read(text)
        assert_same(read(text, sfreq=250), take)
