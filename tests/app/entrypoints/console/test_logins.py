"""An operator follows a rejected person from the plot to the step that helps."""

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.service import enrollment, fresh_probe

pytestmark = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)


@pytest.fixture
def live_server(service):
    """In this process, where a finding can be planted without a training."""
    return SimpleNamespace(url=str(service.http.base_url), key=service.key)


def test_someone_rejected_often_is_helped_by_overruling_a_recording(console, service):
    recording = service.enroll(1, enrollment(1, 10, take=1), session="tue")["recording"]
    [model] = service.models()
    ids = {"model": model["id"], "recording": recording}
    service.sql("INSERT INTO left_out VALUES (:model, :recording, 'wrong_person', NULL)", **ids)
    service.verify(0)
    for _ in range(3):
        service.verify(1, fresh_probe(2))
    service.sql("DELETE FROM easily_matched")
    service.sql(
        "INSERT INTO easily_matched (model_id, person_id, threshold) "
        "SELECT :model, id, 9.5 FROM people WHERE name = 'sim-3'",
        model=model["id"],
    )

    console.open("Logins")
    expect(console.fact("Rejected")).to_contain_text("75%3 of 4 attempts")
    expect(console.chart("Share of logins rejected")).to_contain_text("3 of 4 attempts rejected")
    expect(console.chart("The threshold")).to_contain_text(f"{model['threshold']:.3f}")
    expect(console.rows("With a threshold of their own")).to_contain_text(["sim-39.500"])
    expect(console.rows("Rejected often")).to_contain_text(["overrule"])

    console.press("sim-1")
    console.shows("Left out: seems to be someone else’s")
    console.press(f"Overrule recording {recording}")
    console.press("Use the recording")
    console.shows("Overruled: filed rightly")
    assert service.models()[0]["left_out"] == []
    expect(console.rows("Rejected often")).to_contain_text(["ask whether they made"])

    console.press(f"Reconsider recording {recording}")
    console.press("Withdraw overruling")
    console.shows("Left out: seems to be someone else’s")
