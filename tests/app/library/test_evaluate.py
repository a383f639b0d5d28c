import json
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from app.entrypoints.cli.main import cli
from eegauth import InvalidRequest, evaluate, read, simulate
from tests.files import edf_bytes
from tests.protocols import simulated, simulated_rows, write_protocol


def test_the_library_measures_what_the_command_does(tmp_path, monkeypatch):
    monkeypatch.setenv("EEGAUTH_TRAINING_JOBS", "1")
    protocol = write_protocol(tmp_path, rows := simulated_rows())
    printed = json.loads(CliRunner().invoke(cli, ["evaluate", str(protocol), "--json"]).stdout)
    result = evaluate(protocol, progress=False)
    for figure in ("eer", "far", "frr", "threshold"):
        assert getattr(result, figure) == pytest.approx(printed[figure], abs=1e-4)
    assert result.summary.keys() <= printed.keys()

    in_memory = [(read(tmp_path / name), *cells) for name, (_, *cells) in rows.items()]
    again = evaluate(in_memory, in_service=True, progress=False)
    assert again.scores.matrix == pytest.approx(result.scores.matrix, abs=1e-3)
    result.report(tmp_path / "report.html", again)
    with pytest.raises(InvalidRequest, match="results of `evaluate`, not list"):
        result.report(tmp_path / "report.html", [again])
    page = (tmp_path / "report.html").read_text()
    assert "In service: mssvdd:filterbank (2)" in page and "Days enrolled" in page


def test_a_folder_of_people_is_a_protocol(tmp_path):
    for person in range(6):
        (tmp_path / f"sim-{person}").mkdir()
        for take in (0, 1):
            content = edf_bytes(simulated(person, 10, take))
            (tmp_path / f"sim-{person}" / f"{take}.edf").write_bytes(content)
    result = evaluate(str(tmp_path), method="gmm", features="psd", channels="o1,O2", progress=False)
    assert (result.scores.matrix.shape, result.summary["channels"]) == ((12, 6), ["O1", "O2"])

    other = replace(result, summary=result.summary | {"channels": ["C3"], "probe_seconds": 3})
    result.report(tmp_path / "report.html", other)
    page = (tmp_path / "report.html").read_text()
    assert "5 s on O1, O2" in page and "3 s on C3" in page


def test_a_probe_that_repeats_an_enrollment_is_refused():
    raw = simulate(0, 30)
    with pytest.raises(InvalidRequest, match="recording 1 repeats signal of the enroll"):
        evaluate([(raw, 0, "a", "enroll"), (raw.copy().crop(10), 0, "b", "probe")], progress=False)


@pytest.mark.parametrize(
    ("protocol", "settings", "cause"),
    [
        ("absent.csv", {}, "absent.csv"),
        ([("a.edf", "ann", "probe")], {}, "Row 0 is not"),
        ([("a.edf", "ann", None, "probe")], {}, "Nobody has both"),
        ("absent.csv", {"method": "svn"}, "Unknown method"),
        ("absent.csv", {"probe_seconds": 1}, "must be from 3"),
        ("absent.csv", {"probe_seconds": None}, "`probe_seconds` must be a number"),
    ],
)
def test_a_bad_request_names_its_cause(protocol, settings, cause):
    with pytest.raises(InvalidRequest, match=cause):
        evaluate(protocol, **settings)
