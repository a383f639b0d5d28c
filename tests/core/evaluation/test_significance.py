import pytest
from scipy import stats

from core.evaluation.significance import kruskal_wallis


def compared(*groups):
    people = [[{"eer": error} for error in group] for group in groups]
    return kruskal_wallis([{"name": f"m{i}", "people": rows} for i, rows in enumerate(people)])


def test_three_separate_groups_give_the_textbook_statistic():
    test = compared([1, 2, 3], [4, 5, 6], [7, 8, 9])
    assert test["statistic"] == pytest.approx(7.2)
    assert test["mean_ranks"] == {"m0": 2, "m1": 5, "m2": 8}
    assert [pair["methods"] for pair in test["pairs"] if pair["p_value"] < 0.05] == [["m0", "m2"]]


def test_with_two_methods_both_tests_are_the_rank_sum_test_ties_included():
    first, second = [0, 0, 0, 0.1, 0.2], [0, 0.1, 0.3, 0.3, 0.5]
    expected = stats.mannwhitneyu(first, second, use_continuity=False, method="asymptotic").pvalue
    test = compared(first, second)
    assert test["p_value"] == pytest.approx(expected)
    assert test["pairs"][0]["p_value"] == pytest.approx(expected)


def test_methods_without_any_error_do_not_differ():
    test = compared([0, 0], [0, 0])
    assert (test["p_value"], test["pairs"][0]["p_value"]) == (1, 1)
