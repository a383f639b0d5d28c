import zipfile

import pytest

from app.entrypoints.cli.output import printable
from eegauth import Client
from tests.live import fresh_file, new_gallery, trained_gallery


@pytest.fixture
def gallery(live_server):
    return f"--gallery={new_gallery(live_server)}"


@pytest.fixture
def enrolled(command, gallery, tmp_path):
    def enroll(name):
        file = fresh_file(tmp_path / "rest.edf", 1)
        return command("enroll", name, file, gallery, "--json").json

    return enroll


def test_retrain_shows_validation_and_an_earlier_model_can_return(command, live_server):
    gallery = f"--gallery={trained_gallery(live_server)}"
    [first] = [
        model["id"] for model in command("models", gallery, "--json").json if model["active"]
    ]
    outcome = command("retrain", gallery, "--method=gmm-map", "--target-far=0.05")
    for expected in ("active", "gmm-map on", "for a FAR of 5%", "95% interval", "Warning: "):
        assert expected in outcome.out
    second = outcome.out.split()[1]
    assert command("models", "activate", first, "--json").json["active"]
    assert command("models", "delete", second, "--yes").status == 0
    assert first in command("models", gallery).out
    assert "No model has this id" in command("models", "show", second).error

    run = command("retrain", gallery, "--no-wait", "--json").json
    command("models", "delete", run["id"], "--yes")
    assert run["status"] == "queued"


def test_retrain_refusals_are_one_line(command, gallery):
    assert "6 more" in command("retrain", gallery).error
    assert "NAME=VALUE" in command("retrain", gallery, "--param=nu").error
    assert "misspelt" in command("retrain", gallery, "--param=misspelt=1").error


def test_names_stay_text(command, gallery, enrolled):
    name = "[bold]x[/red] :smile: \x9b31m \u202e"
    enrolled(name)
    for arguments in (["people"], ["people", "show", name], ["audit"]):
        assert r"[bold]x[/red] :smile: \x9b31m \u202e" in command(*arguments, gallery).out
    assert "\x9b" not in command("people", "show", f"{name}!", gallery).error
    assert command("people", gallery, "--json").json[0]["person"] == name


def test_letters_of_any_script_print_as_they_are():
    name = "Ünï 人 می\u200cرود"
    assert printable(f"{name}\x1b[2J\n") == name + r"\x1b[2J\n"


def test_a_person_is_exported_privately_and_erased_only_when_confirmed(
    command, gallery, enrolled, tmp_path
):
    enrolled("sim-1")
    archive = tmp_path / "export.zip"
    assert command("people", "export", "sim-1", archive, gallery).status == 0
    assert zipfile.is_zipfile(archive)
    assert archive.stat().st_mode & 0o077 == 0
    assert "exists" in command("people", "export", "sim-1", archive, gallery).error
    assert command("people", "unlock", "sim-1", gallery, "--json").json["failures"] == 0
    assert command("people", "revert-adaptation", "sim-1", gallery).status == 0
    assert "--yes" in command("people", "erase", "sim-1", gallery).error
    assert "sim-1" in command("people", "list", gallery).out
    # The gallery counts, though it stands before the sub-command.
    assert command("people", gallery, "erase", "sim-1", "--yes").status == 0
    assert command("people", gallery, "--json").json == []


def test_one_recording_is_deleted(command, gallery, enrolled):
    first, second = enrolled("sim-1")["recording"], enrolled("sim-1")["recording"]
    command("people", "delete-recording", first, "--yes")
    shown = command("people", "show", "sim-1", gallery).out
    assert (first in shown, second in shown) == (False, True)


def test_a_key_is_created_used_and_revoked(command, gallery, monkeypatch):
    secret = command("keys", "create", "door", "--scope=verify,enroll", gallery).out.strip()
    [key] = command("keys", gallery, "--json").json
    assert key["scopes"] == ["verify", "enroll"]
    with monkeypatch.context() as as_door:
        as_door.setenv("EEGAUTH_API_KEY", secret)
        assert command("people").status == 0
        assert "admin" in command("keys").error
    command("keys", "revoke", key["id"])
    assert secret not in command("keys").out
    monkeypatch.setenv("EEGAUTH_API_KEY", secret)
    assert "revoked" in command("people").error


def test_a_change_to_a_gallery_leaves_the_rest_of_its_policy(command):
    create = ["galleries", "create", "cli-lab", "--channels=o1, O2", "--target-far=0.01"]
    assert "O1, O2" in command(*create, "--no-lockout").out
    changed = command("galleries", "change", "cli-lab", "--hide-scores", "--json").json
    assert (changed["hide_scores"], changed["lockout"], changed["target_far"]) == (
        True,
        False,
        0.01,
    )
    assert (
        command("galleries", "change", "cli-lab", "--at-eer", "--json").json["target_far"] is None
    )
    assert "needs 6 more people" in command("galleries").out
    assert command("galleries", "erase", "cli-lab", "--yes").status == 0
    assert "cli-lab" in command("galleries", "show", "cli-lab").error


def test_the_audit_trail_is_cut_to_a_limit_or_written_whole(command, gallery, enrolled, tmp_path):
    enrolled("sim-1")
    enrolled("sim-2")
    [latest] = command("audit", gallery, "--limit=1", "--json").json
    assert latest["person"] == "sim-2"
    command("audit", gallery, "--action=enroll", "--csv", tmp_path / "audit.csv")
    assert len((tmp_path / "audit.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize("words", [["retrain"], ["galleries", "create", "in-per-cent"]])
def test_a_target_in_per_cent_is_explained(command, words):
    assert "0.01 stands for 1%" in command(*words, "--target-far=5").error


def test_a_ceiling_and_return_origins_are_set_kept_and_lifted(command, live_server):
    def change(*options):
        changed = command("galleries", "change", name, *options, "--json").json
        return changed["max_far"], changed["return_origins"]

    name, origin = new_gallery(live_server), "https://app.example.org"
    assert change("--max-far=0.02", f"--return-origin={origin}") == (0.02, [origin])
    assert change("--no-lockout") == (0.02, [origin])
    assert change("--max-far=none", "--return-origin=none") == (None, [])
    assert "fraction" in command("galleries", "change", name, "--max-far=5").error


@pytest.mark.parametrize(
    ("options", "body"),
    [
        ([], {}),
        (["--target-far=none"], {"target_far": None}),
        (["--activate=if-no-worse"], {"activate": "if_no_worse"}),
    ],
)
def test_retrain_sends_only_what_was_asked_for(command, gallery, monkeypatch, options, body):
    sent, ask = [], Client._ask
    monkeypatch.setattr(Client, "_ask", lambda *a, **k: sent.append(k["json"]) or ask(*a, **k))
    assert "6 more" in command("retrain", gallery, *options).error
    assert sent == [body]


def test_the_grade_shows_wherever_a_model_is_relied_on(command, live_server, tmp_path):
    name = trained_gallery(live_server)
    gallery = f"--gallery={name}"
    for arguments in (
        ["galleries"],
        ["galleries", "show", name],
        ["models", gallery],
        ["verify", "sim-2", fresh_file(tmp_path / "a.edf", 2), gallery],
        ["identify", fresh_file(tmp_path / "b.edf", 2), gallery],
    ):
        assert "unproven" in command(*arguments).out, arguments
    key = command("keys", "create", "door", "--scope=verify,erase", "--new-people-only", gallery)
    assert "unproven" in key.err and len(key.out.split()) == 1
    assert "verify, erase (new people only)" in command("keys", gallery).out
