"""What the accuracy tables hold: the protocols, the methods and the papers' own figures."""

from dataclasses import dataclass

from core.recognition.pipeline import DEFAULT_METHOD


@dataclass(frozen=True)
class Setting:
    key: str
    title: str
    protocol: str
    channels: str = ""
    later: str = "same sitting"
    """When the probes were recorded."""


@dataclass(frozen=True)
class Cell:
    setting: Setting
    method: str
    """As `eegauth evaluate --compare` takes it, or one of `BASELINES`."""
    turn: int | None = None
    """In service, with the order of the days rotated so often."""

    @property
    def key(self) -> str:
        in_service = "" if self.turn is None else f" in service {self.turn}"
        return f"{self.setting.key} {self.method}{in_service}"


@dataclass(frozen=True)
class Published:
    source: str
    figure: str
    """The field of the summary that the paper reports."""
    value: float
    cell: Cell


EMOTIV_SITES = "AF3,F7,F3,FC5,T7,P7,O1,O2,P8,T8,FC6,F4,F8,AF4"
PROTOCOLS = (
    Setting("muse-days", "Muse, 8 people", "muse-days", later="another day"),
    Setting("muse-elsewhere", "Muse, trained elsewhere", "muse-elsewhere", later="another day"),
    Setting("graz-one-day", "Graz, one day", "graz-one-day", later="another day"),
    Setting("graz-two-days", "Graz, two days", "graz-two-days", later="another day"),
    Setting("muse-sessions", "Older Muse, sessions", "muse-learning-sessions", later="undated"),
    Setting("muse-cueing", "Muse, one lab", "muse-cueing"),
    Setting("muse-learning", "Older Muse", "muse-learning"),
    Setting("arithmetic-first-day", "Arithmetic, first day", "arithmetic-first-day"),
    Setting("first-day", "EEGMMIDB, first day", "eegmmidb-first-day"),
    Setting("eegmmidb-64", "EEGMMIDB 64", "eegmmidb"),
    Setting("eegmmidb-14", "EEGMMIDB 14", "eegmmidb", EMOTIV_SITES),
    Setting("eegmmidb-4", "EEGMMIDB 4", "eegmmidb", "TP7,AF7,AF8,TP8"),
    Setting("alcoholism", "Alcoholism", "alcoholism"),
)
_BY_KEY = {setting.key: setting for setting in PROTOCOLS}


def _settings(keys: str) -> tuple[Setting, ...]:
    return tuple(_BY_KEY[key] for key in keys.split())


CHARTED = _settings("muse-days muse-cueing graz-one-day eegmmidb-4 eegmmidb-14")
COMPARED = _settings("muse-days graz-one-day eegmmidb-14")
IDENTIFIED = _settings(
    "muse-days muse-elsewhere graz-one-day graz-two-days muse-cueing arithmetic-first-day "
    "first-day eegmmidb-14"
)
SETTINGS = _settings("eegmmidb-64 eegmmidb-14 eegmmidb-4 graz-one-day graz-two-days alcoholism")
"""The research caps, on which the other benchmarks run."""
DEFAULT = DEFAULT_METHOD
IN_SERVICE = tuple(Cell(_BY_KEY["muse-days"], DEFAULT, turn) for turn in range(4))
BASELINES = {
    "pyriemann-mdm": "pyRiemann, minimum distance to mean",
    "pyriemann-tangent": "pyRiemann, tangent space + logistic regression",
}
_MARCEL = "gmm-map:psd:gaussians=32,adaptation=fixed"
_MSSVDD = "mssvdd:psd-ar:normalisation=none,search=true"
PEERS = {
    DEFAULT: "**Default**",
    "gmm-map:filterbank": "GMM-MAP on the default's features",
    **BASELINES,
}

PUBLISHED = tuple(
    Published(source, figure, value, Cell(_BY_KEY[setting], method))
    for source, figure, value, setting, method in [
        ("Nguyen 2013, Alcoholism", "eer", 0.25, "alcoholism", _MSSVDD),
        ("Nguyen 2013, EEGMMIDB", "eer", 0.221, "eegmmidb-64", _MSSVDD),
        ("Nguyen 2012, Alcoholism, 8 channels", "rank1", 0.928, "alcoholism", "svm:speech"),
        ("Nguyen 2012, Graz B", "rank1", 0.808, "graz-one-day", "svm:speech"),
        ("Marcel and Millán, trained on one day", "hter", 0.447, "graz-one-day", _MARCEL),
        ("Marcel and Millán, trained on two days", "hter", 0.193, "graz-two-days", _MARCEL),
        ("Thesis, EEGMMIDB", "rank1", 1.0, "eegmmidb-64", "svm:brainprint"),
    ]
)
