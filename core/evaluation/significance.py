"""Whether methods differ: Kruskal-Wallis, then Tukey's test on mean ranks, as in the thesis.

The observations are the per-person EERs. Every method is scored on the same people, which the test
does not exploit, so it tends to miss a difference and not to invent one.
"""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import stats

from .summary import Summary


def kruskal_wallis(summaries: Sequence[Summary]) -> Summary:
    errors = np.array([[person["eer"] for person in summary["people"]] for summary in summaries])
    ranks = stats.rankdata(errors).reshape(errors.shape)
    names, means = [summary["name"] for summary in summaries], ranks.mean(axis=1)
    all_tied = not errors.size or np.ptp(errors) == 0
    statistic, p_value = (0.0, 1.0) if all_tied else stats.kruskal(*errors)

    def pair_p_value(first: int, second: int) -> float:
        if all_tied:
            return 1.0
        standard_error = ranks.std(ddof=1) / np.sqrt(errors.shape[1])
        spread = abs(means[first] - means[second]) / standard_error
        return float(stats.studentized_range.sf(spread, len(names), np.inf))

    return {
        "statistic": float(statistic),
        "p_value": float(p_value),
        "mean_ranks": dict(zip(names, means.tolist(), strict=True)),
        "pairs": [
            {"methods": [names[first], names[second]], "p_value": pair_p_value(first, second)}
            for first, second in combinations(range(len(names)), 2)
        ],
    }
