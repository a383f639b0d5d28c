"""Pipelines with any method, including those that no server can run."""

from ..methods.base import Method
from ..recognition.catalogue import METHODS
from ..recognition.pipeline import Pipeline
from .classifiers.connectotype import Connectotype
from .classifiers.gmdh import Gmdh
from .classifiers.gmm import Gmm
from .classifiers.mlp import Mlp
from .classifiers.svm import Svm

ALL_METHODS: dict[str, type[Method]] = {
    **METHODS,
    "gmm": Gmm,
    "svm": Svm,
    "mlp": Mlp,
    "gmdh": Gmdh,
    "connectotype": Connectotype,
}


class ComparedPipeline(Pipeline):
    methods = ALL_METHODS
