import csv
import json
import re
from html.parser import HTMLParser

import numpy as np
import pytest
import typer
from typer.testing import CliRunner

from app.entrypoints.cli.evaluate import evaluate
from core.common import metrics, progress
from core.common.errors import InvalidRequest, UnreadableRecording
from tests.files import edf_bytes
from tests.protocols import CHANNELS, simulated, simulated_rows, write_protocol

FORMULA, MARKUP = "=SUM(1,2)", "<script>[/b]</script>"
ONE_PROCESS = {"EEGAUTH_TRAINING_JOBS": "1"}


def run(*arguments):
    command = typer.Typer()
    command.command()(evaluate)
    words = [str(argument) for argument in arguments]
    return CliRunner().invoke(command, words, env=ONE_PROCESS, catch_exceptions=False)


@pytest.fixture(scope="module")
def protocol(tmp_path_factory):
    rows = simulated_rows()
    for row in rows.values():
        row[1] = {"sim-0": FORMULA, "sim-1": MARKUP}.get(row[1], row[1])
    rows["1-probe.edf"][2] = "a"
    return write_protocol(tmp_path_factory.mktemp("protocol"), rows)


@pytest.fixture(scope="module")
def full_run(protocol):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(progress, "_SECONDS_BETWEEN_LINES", 0)
        return run(
            *(protocol, "--json", "--channels", "o2, c3,C4", "--probe-seconds", 4),
            *("--param", "spheres=2", "--compare", "gmm-map:filterbank:gaussians=1,relevance=8"),
            *("--target-far", 0.05, "--scores", protocol.with_name("scores.csv")),
            *("--report", protocol.with_name("report.html")),
        )


def test_json_is_alone_on_stdout_and_follows_the_options(full_run):
    figures = json.loads(full_run.stdout, parse_constant=pytest.fail)
    assert "Score probes: 100%" in full_run.stderr
    assert (figures["n_probes"], figures["n_enrolled"]) == (12, 3)
    assert (figures["channels"], figures["target_far"]) == (["O2", "C3", "C4"], 0.05)
    assert figures["params"]["spheres"] == 2
    assert figures["compared"][0]["name"] == "gmm-map:filterbank:gaussians=1,relevance=8.0"
    assert len(figures["kruskal_wallis"]["mean_ranks"]) == 2


def test_the_scores_file_reproduces_the_figures_and_holds_no_formula(protocol, full_run):
    figures = json.loads(full_run.stdout)
    with protocol.with_name("scores.csv").open(newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    genuine = [float(score) for _, person, claimed, score in rows if person == claimed]
    impostor = [float(score) for _, person, claimed, score in rows if person != claimed]
    assert header == ["probe", "person", "claimed", "score"]
    assert {row[2] for row in rows} == {f"'{FORMULA}", MARKUP, "sim-2"}
    assert metrics.eer(genuine, impostor) == figures["eer"]
    rates = metrics.error_rates(genuine, impostor, figures["threshold"])
    assert rates == (figures["far"], figures["frr"])


def test_the_report_is_self_contained_and_shows_names_as_text(protocol, full_run):
    tags, links, texts = [], [], []

    class Page(HTMLParser):
        def handle_starttag(self, tag, attributes):
            tags.append(tag)
            links.extend(value for name, value in attributes if name in ("src", "href"))

        def handle_data(self, data):
            texts.append(data)

    Page().feed(protocol.with_name("report.html").read_text(encoding="utf-8"))
    assert "script" not in tags
    assert MARKUP in texts
    assert [link[:18] for link in links] == ["data:image/svg+xml"] * 4  # DET, CMC, two histograms
    assert any("Kruskal-Wallis" in text for text in texts)


def test_the_table_flags_a_shared_session_and_shows_names_as_they_are(protocol):
    output = " ".join(run(protocol).stdout.split())
    assert re.search(r"Equal error rate \(EER\) \d+\.\d+%", output)
    assert "same session as the enrollment for <script>[/b]</script>" in output


def test_the_grade_heads_the_report_and_the_json(protocol, full_run):
    figures = json.loads(full_run.stdout)
    page = protocol.with_name("report.html").read_text(encoding="utf-8")
    assert f'</h1><p class="grade {figures["grade"]}">Grade: {figures["grade"]}.' in page
    assert figures["grade"] != "measured" and figures["verdict"]
    assert (figures["max_far"], figures["validation"]["frr_basis"]) == (0.05, "simulated")


def test_live_decisions_replace_the_rates_and_the_ceiling_can_be_lifted(protocol):
    figures = json.loads(run(protocol, "--json", "--live", "--max-far", "none").stdout)
    assert figures["max_far"] is None
    assert 3 <= figures["mean_seconds"] <= 30
    assert (figures["far"], figures["frr"]) == (figures["live"]["far"], figures["live"]["frr"])
    assert figures["single_probe"].keys() >= {"far", "frr"}


def test_hint_columns_reach_the_reader(tmp_path):
    protocol = write_protocol(tmp_path, simulated_rows())
    np.save(tmp_path / "bare.npy", simulated(0, 10, take=2).samples / 1e3)
    text = protocol.read_text().replace("role", "role,sfreq,channel_names,unit", 1)
    protocol.write_text(f'{text}bare.npy,sim-0,c,probe,160,"{",".join(CHANNELS)}",mV\n')
    figures = json.loads(run(protocol, "--json").stdout)
    assert (figures["n_genuine"], figures["failure_to_acquire"]) == (9 + 2, 0)


def test_a_bids_folder_is_a_protocol(tmp_path):
    for person in range(6):
        for session, seconds in [(1, 30), (2, 10)]:
            folder = tmp_path / f"sub-{person}" / f"ses-{session}" / "eeg"
            folder.mkdir(parents=True)
            file = folder / f"sub-{person}_ses-{session}_task-rest_eeg.edf"
            file.write_bytes(edf_bytes(simulated(person, seconds, take=session)))
    figures = json.loads(run(tmp_path, "--json").stdout)
    assert (figures["n_genuine"], figures["n_impostor"]) == (12, 60)
    assert figures["rank1"] > 0.8


@pytest.mark.parametrize(
    ("option", "value", "message"),
    [
        ("--method", "psychic", "Choose from"),
        ("--compare", "gmm-map:psd:colour=red", "Unknown parameter"),
        ("--param", "spheres", "NAME=VALUE"),
        ("--probe-seconds", "2", "must be from 3"),
        ("--probe-seconds", "nan", "must be from 3"),
        ("--target-far", "1", "fraction"),
        ("--max-far", "5", "fraction"),
        ("--report", "absent/report.html", "Cannot write"),
        ("--scores", "simulated.csv", "already used"),
    ],
)
def test_a_bad_option_is_refused_with_the_cause(protocol, monkeypatch, option, value, message):
    monkeypatch.chdir(protocol.parent)
    with pytest.raises(InvalidRequest, match=message):
        run(protocol, option, value)


def test_a_missing_hint_is_asked_for_as_a_column(tmp_path):
    np.save(tmp_path / "a.npy", np.ones((4, 1000)))
    (tmp_path / "p.csv").write_text("path,person,role\na.npy,sim-0,enroll\na.npy,sim-0,probe\n")
    with pytest.raises(UnreadableRecording, match="`sfreq` is a column of the protocol"):
        run(tmp_path / "p.csv")
