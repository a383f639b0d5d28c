import pytest

from core.common.errors import InvalidRequest
from core.recognition.pipeline import Pipeline


def test_text_parameters_are_converted():
    pipeline = Pipeline(("Cz",), params={"spheres": "2", "nu": " 0.25", "search": "No"})
    assert pipeline.params == {"spheres": 2, "nu": 0.25, "search": False}
    assert pipeline.scoring_method.spheres == 2


def test_the_stored_form_holds_the_defaults_too():
    stored = Pipeline(("Cz",), "gmm-map", params={"alpha": 0.2}).to_json()
    assert stored["features"] == "filterbank"
    assert stored["params"] == {
        "revision": 2,
        "gaussians": 0,
        "adaptation": "relevance",
        "relevance": 16,
        "alpha": 0.2,
    }
    assert Pipeline.from_json(stored).to_json() == stored


def test_a_stored_form_from_before_a_parameter_keeps_the_behaviour_from_before_it():
    stored = Pipeline(("Cz",)).to_json()
    del stored["params"]["revision"], stored["params"]["lookalikes"]
    restored = Pipeline.from_json(stored)
    assert (restored.feature_set.revision, restored.scoring_method.lookalikes) == (1, 0)
    assert Pipeline.from_json(restored.to_json()).feature_set.revision == 1


@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"method": "magic"}, "Choose from: mssvdd, gmm-map"),
        ({"features": "magic"}, "Choose from: filterbank"),
        ({"params": {"alpha": 0.5}}, "Choose from: spheres"),
        ({"params": {"spheres": 0}}, "whole number from 1 to 16"),
        ({"params": {"spheres": 1.5}}, "whole number"),
        ({"params": {"spheres": True}}, "whole number"),
        ({"params": {"gamma": "nan"}}, "a number from 0"),
        ({"params": {"search": "maybe"}}, "true or false"),
        ({"params": {"normalisation": "best"}}, "one of symmetric, none, sum, closest"),
        ({"channels": ()}, "at least one channel"),
        ({"channels": ("Cz", "Cz")}, "only once"),
    ],
)
def test_a_bad_setting_is_refused_with_the_choices(settings, advice):
    with pytest.raises(InvalidRequest, match=advice):
        Pipeline(**{"channels": ("Cz",)} | settings)
