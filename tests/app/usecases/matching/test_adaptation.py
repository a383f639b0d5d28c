import pytest

from core.recognition.adaptation import MAX_PROBES
from tests.service import fresh_probe


def _adapted(service):
    return service.count("recordings WHERE role = 'adaptation'")


def _score_of(service, probe):
    """A replay is scored too, and changes nothing."""
    answer = service.verify(0, probe)
    assert answer["reason"] == "replay"
    return answer["score"]


def test_adaptation_is_off_by_default(service):
    assert service.verify(0)["accepted"]
    assert _adapted(service) == 0


def test_adaptation_is_bounded_and_can_be_undone_in_two_ways(service):
    yardstick = fresh_probe(0)
    before = service.verify(0, yardstick)["score"]
    service.set_policy(adapt_templates=True)
    for _ in range(MAX_PROBES + 4):
        service.verify(0)
    assert _adapted(service) == MAX_PROBES
    assert _score_of(service, yardstick) != pytest.approx(before)

    service.set_policy(adapt_templates=False)
    assert _score_of(service, yardstick) == pytest.approx(before)
    service.set_policy(adapt_templates=True)
    service.ok("DELETE", "/v1/admin/people/sim-0/adaptation")
    assert _adapted(service) == 0
    assert _score_of(service, yardstick) == pytest.approx(before)


def test_impostors_add_nothing(service):
    service.set_policy(adapt_templates=True, lockout=False)
    for number in range(20, 26):
        service.verify(0, fresh_probe(number))
    assert _adapted(service) == 0


def test_adapted_probes_take_no_part_in_training(service):
    before = service.models()[0]
    service.set_policy(adapt_templates=True)
    for _ in range(3):
        service.verify(0)
    assert _adapted(service) > 0
    assert service.retrain()["threshold"] == before["threshold"]
