"""Feature sets by name. A new one is a module and a line here."""

from core.features.base import FeatureSet
from core.features.brainprint import Brainprint
from core.features.filterbank import Filterbank
from core.features.psd import Psd
from core.features.psd_ar import PsdAr
from core.features.speech import Speech

FEATURE_SETS: dict[str, type[FeatureSet]] = {
    "filterbank": Filterbank,
    "psd": Psd,
    "psd-ar": PsdAr,
    "speech": Speech,
    "brainprint": Brainprint,
}
