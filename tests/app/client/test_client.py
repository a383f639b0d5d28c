import dataclasses
import io
import zipfile

import pytest

import eegauth as package
from core.signal.simulation import simulate
from eegauth import Client, ClientError
from eegauth.decoding import Answer
from tests.files import edf_bytes
from tests.live import fresh, new_gallery, trained_gallery


@pytest.fixture
def trained(live_server):
    with Client(live_server.url, live_server.key, gallery=trained_gallery(live_server)) as client:
        yield client


@pytest.fixture
def blank(live_server):
    with Client(live_server.url, live_server.key, gallery=new_gallery(live_server)) as client:
        yield client


def edf(person, seconds=5):
    return edf_bytes(fresh(person, seconds))


def test_an_answer_is_true_only_for_the_right_person(trained):
    probe = edf(0)
    answers = [trained.verify("sim-0", signal) for signal in (edf(1), probe, probe)]
    assert [answer.reason for answer in answers] == ["no_match", "match", "replay"]
    assert [bool(answer) for answer in answers] == [False, True, False]


def test_an_array_with_a_gap_is_identified_and_a_stranger_is_not(trained):
    signal = fresh(2, 8)
    signal.samples[:, 600:680] = float("nan")
    answer = trained.identify(
        signal.samples, top=2, sfreq=signal.sfreq, channel_names=signal.channels, unit="uV"
    )
    assert (answer.person, len(answer.candidates)) == ("sim-2", 2)
    assert answer.quality.lost_share == pytest.approx(0.5 / 8, abs=0.01)
    assert not trained.identify(edf(99))


def test_a_refusal_carries_the_problem_document(trained):
    with pytest.raises(ClientError) as raised:
        trained.verify("sim-0", edf(0, 1))
    assert (raised.value.code, raised.value.status) == ("too_short", 422)
    assert raised.value.extra["request_id"]


@pytest.mark.parametrize(
    "name", ["a/b", "a/../b", "/", "who?gallery=default#x", "100%2F", "x/export", '"Ünï" 人 +&']
)
def test_any_printable_name_reaches_its_own_person(blank, name):
    assert blank.enroll(name, edf(1), session=name).person == name
    assert blank.get_person(name).recordings[0].session == name
    assert blank.unlock_person(name).person == name
    assert zipfile.ZipFile(io.BytesIO(blank.export_person(name))).namelist()
    assert [person.person for person in blank.list_people(search=name)] == [name]
    blank.erase_person(name)
    assert list(blank.list_people()) == []


def test_lists_go_on_over_pages(blank, monkeypatch):
    monkeypatch.setattr(package.client, "_PAGE_SIZE", 2)
    names = [f"sim-{number}" for number in range(5)]
    for number, name in enumerate(names):
        blank.add_background(name, edf(number))
    assert [person.person for person in blank.list_people(role="background")] == names
    assert [entry.person for entry in blank.list_audit(action="background")] == names[::-1]


def test_a_new_key_is_tied_to_the_gallery_and_stays_out_of_logs(blank, live_server):
    key = blank.create_key("door", ["verify"], rate_limit=100)
    assert key.key not in repr(key)
    with Client(live_server.url, key.key) as door:
        assert door.get_key().gallery == blank.list_galleries()[0].name
        blank.revoke_key(key.id)
        with pytest.raises(ClientError, match="unauthenticated"):
            door.get_key()
    assert blank.get_key(key.id).revoked_at >= key.created_at


def test_results_have_every_field_that_the_server_sends(trained):
    [gallery] = trained.list_galleries()
    person = trained.get_person("sim-0")
    identification = trained.identify(edf(0))
    capture = trained.create_capture("sim-0")
    with package.CaptureStream(capture.url) as stream:
        signal = simulate(0, 1)
        streamed = [
            stream.brief(),
            stream.send(signal.samples, sfreq=signal.sfreq, channel_names=signal.channels),
        ]
    upstream = {"issuer": "https://login.example.com", "client_id": "id", "client_secret": "s"}
    client = trained.create_oidc_client("Payroll", ["https://app.example.com"], "trial", upstream)
    answers = [
        capture,
        *streamed,
        trained.get_capture(capture.id),
        trained.enroll("sim-50", edf(50)),
        trained.verify("sim-0", edf(0)),
        identification,
        identification.candidates[0],
        identification.quality,
        trained.inspect(edf(0)),
        person,
        person.recordings[0],
        gallery,
        trained.get_model(gallery.active_model),
        trained.create_key("door", ["verify"]),
        next(trained.list_audit()),
        trained.get_login_report(),
        client,
        trained.get_readiness(client.client_id),
        trained.issue_recovery_codes("sim-0"),
        trained.recover("sim-0", "wrong"),
    ]
    trained.delete_oidc_client(client.client_id)
    for answer in answers:
        assert {field.name for field in dataclasses.fields(answer)} >= {"json", *answer.json}
    results = {each.__name__ for each in Answer.__subclasses__()} & set(package.__all__)
    assert {type(answer).__name__ for answer in answers} == results - {"LeftOut"}
