from eegauth import Client
from tests.live import new_gallery, trained_gallery

APPLICATION = (
    "Wiki",
    "--redirect-uri=https://wiki.example/back",
    "--upstream-issuer=https://login.example",
    "--upstream-client-id=eegauth",
)


def test_an_application_is_registered_required_changed_and_deleted(
    command, live_server, monkeypatch
):
    gallery = f"--gallery={trained_gallery(live_server)}"
    assert "EEGAUTH_UPSTREAM_CLIENT_SECRET" in command("clients", "create", *APPLICATION).error
    monkeypatch.setenv("EEGAUTH_UPSTREAM_CLIENT_SECRET", "theirs")
    untrained = f"--gallery={new_gallery(live_server)}"
    assert "model" in command("clients", "create", *APPLICATION, "--mode=required", untrained).error
    created = command("clients", "create", *APPLICATION, gallery).out
    monkeypatch.delenv("EEGAUTH_UPSTREAM_CLIENT_SECRET")
    [client] = command("clients", gallery, "--json").json
    its_id = client["client_id"]
    for expected in (its_id, "Client secret", client["upstream_redirect_uri"], "trial"):
        assert expected in created
    assert "Wiki" in command("clients", gallery).out
    assert "not ready to be required" in command("clients", "show", its_id).out

    assert "what to change" in command("clients", "change", its_id).error
    upstream = ("--upstream-client-id=other", "--upstream-client-secret=new")
    changed = command("clients", "change", its_id, "--mode=required", *upstream, "--json")
    assert changed.json["mode"] == "required" and "not ready" in changed.err
    assert changed.json["upstream"] == {"issuer": "https://login.example", "client_id": "other"}
    renewed = command("clients", "renew-secret", its_id, "--yes", "--json").json
    assert renewed["client_secret"] not in created

    assert "--yes" in command("clients", "delete", its_id).error
    assert command("clients", "delete", its_id, "--yes").status == 0
    assert "No application yet" in command("clients", gallery).out


def test_new_recovery_codes_end_the_old_ones(command, live_server):
    name = trained_gallery(live_server)
    old, new = (
        command("people", "recovery-codes", "sim-3", f"--gallery={name}", "--yes").out.split()
        for _ in range(2)
    )
    with Client(live_server.url, live_server.key, gallery=name) as client:
        assert not client.recover("sim-3", old[0])
        assert client.recover("sim-3", new[0])
