from dataclasses import replace

import numpy as np
import pytest

from core.evaluation.probes import cut_probes
from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.takes import next_take


def backwards(recording):
    return edf_bytes(replace(recording, samples=recording.samples[:, ::-1]))


def test_an_enrollment_or_a_spent_probe_played_backwards_is_a_replay(service):
    probe = simulate(0, 5, next_take())
    assert service.verify(0, edf_bytes(probe))["accepted"]
    for known in (probe, simulate(0, 40)):
        assert service.verify(0, backwards(known))["reason"] == "replay"


def test_a_looped_clip_is_a_replay_though_it_was_never_seen(service):
    clip = simulate(0, 5, next_take())
    loop = edf_bytes(replace(clip, samples=np.tile(clip.samples, 3)))
    assert service.verify(0, loop)["reason"] == service.identify(loop)["reason"] == "replay"
    assert service.verify(0, edf_bytes(clip))["accepted"]


def test_a_long_probe_takes_one_place_in_the_history(service, monkeypatch):
    monkeypatch.setattr("app.records.replays.history.HISTORY_SECONDS", 15)
    probes = [edf_bytes(simulate(0, seconds, next_take())) for seconds in (5, 30, 30)]
    assert all(service.verify(0, probe)["accepted"] for probe in probes)
    assert [service.verify(0, probe)["reason"] for probe in probes] == ["replay"] * 3


@pytest.mark.parametrize("route", ["verify", "identify"])
def test_the_unscored_parts_of_an_accepted_long_probe_are_spent_too(service, monkeypatch, route):
    monkeypatch.setattr("app.records.replays.history.HISTORY_SECONDS", 10)
    earlier, long = edf_bytes(simulate(0, 5, next_take())), simulate(0, 360, next_take())
    assert service.verify(0, earlier)["accepted"]
    sent = edf_bytes(long)
    answer = service.verify(0, sent) if route == "verify" else service.identify(sent)
    assert answer["reason"] == "match"
    clips = [edf_bytes(clip) for clip in cut_probes(long, 5)[2::24]]
    assert [service.verify(0, each)["reason"] for each in [earlier, *clips]] == ["replay"] * 4
