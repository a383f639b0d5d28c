"""Feature sets and served methods by name. A new one is a module and a line here."""

from core.features.base import FeatureSet
from core.features.filterbank.feature_set import Filterbank
from core.features.published.brainprint import Brainprint
from core.features.published.psd import Psd
from core.features.published.psd_ar import PsdAr
from core.features.published.speech import Speech
from core.methods.base import Method
from core.methods.gmm_map import GmmMap
from core.methods.mssvdd.method import Mssvdd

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
