import pytest

from core.recognition.catalogue import FEATURE_SETS
from tests.service import fresh_probe


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
@pytest.mark.parametrize("method", ["mssvdd", "gmm-map"])
@pytest.mark.parametrize("features", FEATURE_SETS)
def test_a_gallery_changes_method_and_features_with_no_new_enrollment(service, method, features):
    model = service.retrain(method=method, features=features)
    assert (model["method"], model["features"], model["active"]) == (method, features, True)
    answers = [service.identify(fresh_probe(number, 10)) for number in range(8)]
    assert {answer["model"] for answer in answers} == {model["id"]}
    best = [answer["candidates"][0]["person"] for answer in answers]
    assert sum(person == f"sim-{number}" for number, person in enumerate(best)) >= 4
    assert service.verify(0, fresh_probe(0, 3))["reason"] in ("match", "no_match")
    genuine = [service.verify(number, fresh_probe(number, 10)) for number in range(4)]
    impostors = [service.verify(number, fresh_probe(number + 4, 10)) for number in range(4)]
    assert genuine[0]["model"] == model["id"]
    assert sum(a["score"] for a in genuine) > sum(a["score"] for a in impostors)
