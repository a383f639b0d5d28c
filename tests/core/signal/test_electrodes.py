import numpy as np
import pytest

from core.signal.electrodes import canonical_name, layout_from, position
from core.signal.sites import SITES


@pytest.mark.parametrize(
    ("label", "name"),
    [
        ("EEG Fp1-Ref", "Fp1"),
        ("Fc5.", "FC5"),
        (" FP1 ", "Fp1"),
        ("EEG T3-LE", "T7"),
        ("t6", "P8"),
        ("C3:M2", "C3"),
        ("EEG.AF3", "AF3"),
        ("RAW_TP10", "TP10"),
        ("FFC3H", "FFC3h"),
        ("EEG FPZ-CZ", "Fpz-Cz"),
        ("T3 - T5", "T7-P7"),
        ("POz", "POz"),
        ("CQ.AF3", None),
        ("Alpha_TP9", None),
        ("Cz_power", None),
        ("EEG 001", None),
        ("", None),
    ],
)
def test_canonical_name(label, name):
    assert canonical_name(label) == name


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        (["F1-Ref", "f1", "Cz", "F1"], ("F1", "F1#2", "Cz", "F1#3")),
        (["EXG Channel 0", "EXG Channel 1"], ("ch1", "ch2")),
        (["EEG 003", "EEG 001"], ("ch3", "ch1")),
        (["", ""], ("ch1", "ch2")),
        (["A1", "A3", "B1", "C3"], ("pin-A1", "pin-A3", "pin-B1", "pin-C3")),
        (["A1", "A2", "C3"], ("A1", "A2", "C3")),
        (["left\x1b\near"], ("left ear",)),
    ],
)
def test_layout_is_unique_and_settled_after_one_pass(labels, names):
    assert layout_from(labels) == layout_from(names) == names


def test_every_site_names_itself_and_lies_on_the_unit_sphere():
    assert all(canonical_name(site.upper()) == site for site in SITES)
    np.testing.assert_allclose(np.linalg.norm(list(SITES.values()), axis=1), 1)
    assert position("Fpz-Cz") is position("ch1") is None


def test_positions_agree_with_mnes_spherical_montage():
    import mne

    if "spherical_1005" not in mne.channels.get_builtin_montages():
        pytest.skip("this MNE has no spherical montage")
    theirs = mne.channels.make_standard_montage("spherical_1005").get_positions()["ch_pos"]
    for name, at in theirs.items():
        np.testing.assert_allclose(position(name), at / np.linalg.norm(at), atol=1e-3)
