"""Each published feature set once; tests/core/test_contract.py has every pair."""

import pytest

from tests.service import fresh_probe


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("method", "features"),
    [("gmm-map", "psd"), ("mssvdd", "psd-ar"), ("gmm-map", "speech"), ("mssvdd", "brainprint")],
)
def test_a_gallery_changes_method_and_features_with_no_new_enrollment(service, method, features):
    model = service.retrain(method=method, features=features)
    assert (model["method"], model["features"], model["active"]) == (method, features, True)
    answers = [service.identify(fresh_probe(number, 10)) for number in range(8)]
    assert {answer["model"] for answer in answers} == {model["id"]}
    best = [answer["candidates"][0]["person"] for answer in answers]
    assert sum(person == f"sim-{number}" for number, person in enumerate(best)) >= 4
    assert service.verify(0, fresh_probe(0, 3))["reason"] in ("match", "no_match")
