"""Pipelines with any method, including those that no server can run."""

from core.evaluation.classifiers.connectotype import Connectotype
from core.evaluation.classifiers.gmdh import Gmdh
from core.evaluation.classifiers.gmm import Gmm
from core.evaluation.classifiers.mlp import Mlp
from core.evaluation.classifiers.svm import Svm
from core.methods.base import Method
from core.recognition.catalogue import METHODS
from core.recognition.pipeline import Pipeline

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
