"""One person under several names is left out of the model's threshold and rates.

Otherwise their own scores would pass for impostors' and raise the threshold. Or, since each name
is the others' rival in the cohort, they would pass for a model's failures and lower it.
"""

from collections.abc import Collection

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .trials import Claims

_FEWEST_LEFT = 3
_SHARE_OF_OWNERS = 0.8  # of the way from impostors' usual score to the owners'
_LEAST_SPREADS = 1.0  # standard deviations above that usual score, for where owners too score low


def duplicates(claims: Claims, enrolled: Collection[int]) -> list[int]:
    """The enrolled people who score on each other's accounts as their owners do.

    Look-alikes may be among them. Either way, their accounts get thresholds of their own.
    """
    # The lower scores are the last that many names would distort.
    lowest, low = np.quantile(claims.impostor, [0.07, 0.31])  # a deviation apart, if normal
    usual, least = low + (low - lowest) / 2, _LEAST_SPREADS * (low - lowest)

    n = int(max(claims.owner.max(), claims.claimed.max())) + 1
    pairs = np.concatenate([claims.owner * n + claims.claimed, claims.claimed * n + claims.owner])
    counts = np.bincount(pairs, minlength=n * n).reshape(n, n)
    sums = np.bincount(pairs, np.tile(claims.scores - usual, 2), n * n).reshape(n, n)
    means = sums / np.maximum(counts, 1)
    bars = np.maximum(_SHARE_OF_OWNERS * np.maximum.outer(*[means.diagonal()] * 2), least)
    signed_up = np.isin(np.arange(n), list(enrolled))
    tried = (counts > 0) & signed_up & signed_up[:, None] & ~np.eye(n, dtype=bool)

    groups = connected_components(coo_array(tried & (means > bars)), directed=False)[1]
    found: list[int] = []
    for group in np.flatnonzero(np.bincount(groups) > 1):
        # A weak model links strangers in chains, whose other pairs do not match.
        within = tried & (groups == group) & (groups == group)[:, None]
        if means[within].mean() > bars[within].mean():
            found += np.flatnonzero(groups == group).tolist()
    left = np.setdiff1d(claims.claimed[~claims.own], found).size
    return found if left >= _FEWEST_LEFT else []
