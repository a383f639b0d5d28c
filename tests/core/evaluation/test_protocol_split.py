"""Tables that hold several people."""

import gzip

import numpy as np
import pytest

from core.common.errors import InvalidRequest, UnreadableRecording
from core.evaluation.corpus import read_row
from core.evaluation.protocol import Split, load_protocol
from core.readers.reading import read_recording
from core.signal.recording import Hints
from tests.lab_files import xlsx_parts

RATE = Hints(sfreq=128)
SAMPLES = np.random.default_rng(0).normal(0, 20, (1200, 2)).round(2)


def table(**columns):
    rows = zip(*columns.values(), *SAMPLES.T, strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in [[*columns, "C3", "C4"], *rows])


def blocks(*names):
    return np.repeat(names, len(SAMPLES) // len(names))


def read(text):
    return read_recording([("table", text.encode())], RATE)


def split(path, content, *columns, **options):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    protocol = load_protocol(path, split=Split(*columns), **options).with_hints(RATE)
    rows = {(row.person, row.session, row.role): read_row(protocol, row) for row in protocol.rows}
    return rows, protocol.warnings


@pytest.mark.parametrize("heading", ["ID", "subject_id", "SubjectID", "Participant", "user no."])
@pytest.mark.parametrize(
    "cells",
    [
        blocks("p1", "p2", "p3"),
        blocks(1, 2, 3),
        blocks('"Lee, A"', '"Roy, Z"', '"Kim, Y"'),
        [f"p{row}" * (row % 400 == 0) for row in range(1200)],
    ],
    ids=["names", "numbers", "quoted", "first rows only"],
)
def test_as_one_recording_it_is_refused_and_the_column_is_named(heading, cells):
    with pytest.raises(UnreadableRecording, match=f"column {heading} changes.* 3 people"):
        read(table(**{heading: cells}))


@pytest.mark.parametrize(
    "columns",
    [
        {"subject": blocks("p1")},
        {"subject": blocks("P1", "p1")},
        {"ID": range(1200)},
        {"id": [f"subj1_series1_{row}" for row in range(1200)]},
        {"id": np.arange(1200) // 12},
        {"id": (np.arange(1200) % 100 == 0) * 7},
        {"trial_id": blocks(1, 2, 3)},
    ],
)
def test_one_person_row_numbers_packets_and_events_are_not(columns):
    np.testing.assert_allclose(read(table(**columns)).samples, SAMPLES.T, atol=1e-4)


RESAVED = {
    "as it is": lambda t: t,
    "European": lambda t: "Study 4\n" + t.replace(",", ";").replace(".", ","),
    "UTF-16": lambda t: t.replace("\n", "\r\n").encode("utf-16"),
    "gzip": lambda t: gzip.compress(t.encode()),
    "workbook": lambda t: xlsx_parts([line.split(",") for line in t.splitlines()])[0][1],
    "with totals": lambda t: t + "Total,,1,2\n",
}


@pytest.mark.parametrize("change", RESAVED.values(), ids=RESAVED)
def test_each_persons_first_session_enrolls(tmp_path, change):
    text = table(ID=blocks("ann", "bo"), day=blocks(10, 2, 1, 2))
    rows, _ = split(tmp_path / "t.csv", change(text), "id", "Day")
    order = [("ann", "10", "probe"), ("ann", "2", "enroll"), ("bo", "1", "enroll")]
    order += [("bo", "2", "probe")]
    assert rows.keys() == set(order)
    np.testing.assert_allclose(np.hstack([rows[k].samples for k in order]), SAMPLES.T, atol=1e-4)


def test_a_single_recording_is_halved_and_rows_that_lay_apart_are_not_joined(tmp_path):
    rows, warnings = split(tmp_path / "t.csv", table(ID=blocks(*"abaacc")), "ID")
    halves = np.hstack([rows["a", "only", role].samples for role in ("enroll", "probe")])
    expected = np.vstack([SAMPLES[:200], [[np.nan] * 2], SAMPLES[400:800]])
    np.testing.assert_allclose(halves, expected.T, atol=1e-4)
    assert "first half" in warnings[0]


def test_a_folder_of_tables_passes_over_those_without_the_column(tmp_path):
    for name in ("1.csv", "2.csv"):
        (tmp_path / name).write_text(table(ID=blocks("a", "b")))
    (tmp_path / "3.csv").write_text(table())
    protocol = load_protocol(tmp_path, split=Split("ID"))
    assert [protocol.label(row) for row in protocol.with_role("enroll")] == [
        "1.csv/[a]",
        "1.csv/[b]",
    ]
    assert "3.csv" in protocol.warnings[0]


def test_names_in_a_code_page_are_read_as_stated_or_with_a_warning(tmp_path):
    content = table(ID=blocks("Анна", "Олег")).encode("cp1251")
    rows, _ = split(tmp_path / "t.csv", content, "ID", encoding="cp1251")
    assert {person for person, *_ in rows} == {"Анна", "Олег"}
    assert "--encoding" in split(tmp_path / "t.csv", content, "ID")[1][0]


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"who": blocks("a", "b")}, "no column 'ID'.*who"),
        ({"ID": ["a", "b"] * 600}, "shuffled"),
        ({"ID": blocks("ann", "Ann")}, "differ only in case"),
    ],
)
def test_what_cannot_be_split_is_refused_with_the_cause(tmp_path, columns, message):
    with pytest.raises((InvalidRequest, UnreadableRecording), match=message):
        split(tmp_path / "t.csv", table(**columns), "ID")
