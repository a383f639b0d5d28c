"""A method, a feature set and their parameters in one word: `gmm-map:psd:gaussians=32`."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..common.parameters import parse_params
from ..recognition.pipeline import Pipeline
from .comparison import ComparedPipeline


@dataclass(frozen=True)
class Choice:
    method: str
    features: str
    """Empty for the method's own default."""
    params: dict[str, str]

    def on(self, channels: Sequence[str]) -> Pipeline:
        return ComparedPipeline(tuple(channels), self.method, self.features, self.params)


def parse_choice(text: str) -> Choice:
    """Read `METHOD[:FEATURES[:NAME=VALUE,...]]`."""
    method, _, rest = text.partition(":")
    features, _, params = rest.partition(":")
    return Choice(method.strip(), features.strip(), parse_params(filter(None, params.split(","))))


def name_of(pipeline: Pipeline) -> str:
    """The text that `parse_choice` turns into this pipeline."""
    params = ",".join(f"{name}={value}" for name, value in pipeline.params.items())
    return ":".join(filter(None, [pipeline.method, pipeline.features, params]))
