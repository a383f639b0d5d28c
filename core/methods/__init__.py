"""Scoring methods by name. A new one is a module and a line here."""

from core.methods.base import Method
from core.methods.gmm_map import GmmMap
from core.methods.mssvdd import Mssvdd

METHODS: dict[str, type[Method]] = {
    "mssvdd": Mssvdd,
    "gmm-map": GmmMap,
}
