import pytest

from core.common.spreadsheet import as_text


@pytest.mark.parametrize(
    "cell", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=A1", "\rx", " =A1", "＝A1"]
)
def test_a_formula_becomes_text(cell):
    assert as_text(cell) == f"'{cell}"


@pytest.mark.parametrize("cell", ["", "sim-01", "Zoë", "a=b", "-0.25", "-1.5e-07", "+3", "007"])
def test_names_and_numbers_are_unchanged(cell):
    assert as_text(cell) == cell
