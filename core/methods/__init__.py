"""Scoring methods by name. A new one is a module and a line here."""

from core.methods.base import Method
from core.methods.connectotype import Connectotype
from core.methods.gmdh import Gmdh
from core.methods.gmm import Gmm
from core.methods.gmm_map import GmmMap
from core.methods.mlp import Mlp
from core.methods.mssvdd import Mssvdd
from core.methods.svm import Svm

METHODS: dict[str, type[Method]] = {
    "mssvdd": Mssvdd,
    "gmm-map": GmmMap,
    "gmm": Gmm,
    "svm": Svm,
    "mlp": Mlp,
    "gmdh": Gmdh,
    "connectotype": Connectotype,
}
