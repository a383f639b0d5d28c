"""Feature sets by name. A new one is a module and a line here."""

from core.features.base import FeatureSet
from core.features.filterbank import Filterbank

FEATURE_SETS: dict[str, type[FeatureSet]] = {
    "filterbank": Filterbank,
}
