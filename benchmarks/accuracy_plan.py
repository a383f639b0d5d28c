"""What the accuracy tables hold: the protocols, the methods and the papers' own figures."""

from dataclasses import dataclass

from core.recognition.pipeline import DEFAULT_METHOD


@dataclass(frozen=True)
class Setting:
    key: str
    title: str
    protocol: str
    channels: str = ""
    target: float | None = None
    """The pooled EER that the default aims at."""


@dataclass(frozen=True)
class Cell:
    setting: Setting
    method: str
    """As `eegauth evaluate --compare` takes it, or one of `BASELINES`."""
    seconds: float = 5.0

    @property
    def key(self) -> str:
        return f"{self.setting.key} {self.method} {self.seconds:g}s"


@dataclass(frozen=True)
class Published:
    source: str
    figure: str
    """The field of the summary that the paper reports."""
    value: float
    cell: Cell


EMOTIV_SITES = "AF3,F7,F3,FC5,T7,P7,O1,O2,P8,T8,FC6,F4,F8,AF4"
SETTINGS = (
    Setting("eegmmidb-64", "EEGMMIDB 64 ch, same sitting", "eegmmidb", target=0.001),
    Setting("eegmmidb-14", "EEGMMIDB 14 ch, same sitting", "eegmmidb", EMOTIV_SITES, 0.015),
    Setting("eegmmidb-4", "EEGMMIDB 4 ch, same sitting", "eegmmidb", "TP7,AF7,AF8,TP8", 0.05),
    Setting("graz-one-day", "Graz one day, **another day**", "graz-one-day", target=0.05),
    Setting("graz-two-days", "Graz two days, **another day**", "graz-two-days"),
    Setting("alcoholism", "Alcoholism, same sitting", "alcoholism"),
)
PROBE_SECONDS = (3.0, 5.0, 10.0, 30.0)

DEFAULT = DEFAULT_METHOD
BASELINES = {
    "pyriemann-mdm": "pyRiemann, minimum distance to mean",
    "pyriemann-tangent": "pyRiemann, tangent space + logistic regression",
}
_MARCEL = "gmm-map:psd:gaussians=32,adaptation=fixed"
_MSSVDD = "mssvdd:psd-ar:normalisation=none,search=true"
_MSSVDD_UBM = "mssvdd:psd-ar:normalisation=closest,search=true"
METHODS = {
    DEFAULT: "**Default**",
    "gmm-map:filterbank": "GMM-MAP on the default's features",
    **BASELINES,
    _MARCEL: "Marcel and Millán, GMM-MAP",
    "mssvdd:psd-ar:spheres=1,normalisation=none,search=true": "Nguyen 2013, SVDD",
    _MSSVDD: "Nguyen 2013, MSSVDD",
    _MSSVDD_UBM: "Nguyen 2013, MSSVDD-UBM",
    "gmm:psd-ar": "Nguyen 2013, GMM-UBM",
    "svm:speech": "Nguyen 2012, speech features",
    "svm:brainprint": "Thesis, pairwise SVM",
    "svm:brainprint:print_kind=coefficient": "Thesis, coefficient print",
    "svm:brainprint:print_kind=combined": "Thesis, combined print",
    "svm:brainprint:ar_estimator=burg": "Thesis, Burg",
    "mlp:brainprint": "Thesis, network",
    "gmdh:brainprint": "Thesis, GMDH",
    "connectotype:brainprint": "Thesis, connectotype",
}

_BY_KEY = {setting.key: setting for setting in SETTINGS}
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


def cells() -> list[Cell]:
    """Everything to measure, with the cells of one setting together."""
    wanted = [Cell(setting, method) for setting in SETTINGS for method in METHODS]
    wanted += [Cell(setting, DEFAULT, seconds) for setting in SETTINGS for seconds in PROBE_SECONDS]
    return sorted(dict.fromkeys(wanted), key=lambda cell: (cell.setting.key, cell.method))
