"""Feature sets and served methods by name. A new one is a module and a line here."""

from ..features.base import FeatureSet
from ..features.filterbank.feature_set import Filterbank
from ..features.published.brainprint import Brainprint
from ..features.published.psd import Psd
from ..features.published.psd_ar import PsdAr
from ..features.published.speech import Speech
from ..methods.base import Method
from ..methods.gmm_map import GmmMap
from ..methods.mssvdd.method import Mssvdd

FEATURE_SETS: dict[str, type[FeatureSet]] = {
    "filterbank": Filterbank,
    "psd": Psd,
    "psd-ar": PsdAr,
    "speech": Speech,
    "brainprint": Brainprint,
}
METHODS: dict[str, type[Method]] = {"mssvdd": Mssvdd, "gmm-map": GmmMap}
EVALUATION_ONLY = ("gmm", "svm", "mlp", "gmdh", "connectotype")
"""Named here only so that a server can say why it refuses them."""
