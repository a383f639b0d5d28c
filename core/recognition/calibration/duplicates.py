"""One person under several names counts once, or their own scores would pass for impostors'."""

from collections.abc import Collection

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .threshold import DEFAULT_MAX_FAR
from .trials import Claims

_FEWEST_LEFT = 3


def duplicates(claims: Claims, enrolled: Collection[int]) -> list[int]:
    """Of enrolled people who open each other's accounts as their owners do, all but the first.

    Look-alikes may be among them. Either way, their accounts get thresholds of their own.
    """
    others, n = claims.where(~claims.own), int(max(claims.owner.max(), claims.claimed.max())) + 1
    needed = [
        np.quantile(others.scores[others.claimed == account], 1 - DEFAULT_MAX_FAR)
        for account in np.unique(others.claimed)
    ]
    # What a quiet account needs: this holds until three names in four are one person's.
    usual = np.quantile(needed, 0.25)

    mirrored = claims.claimed * n + claims.owner
    pairs = np.concatenate([claims.owner * n + claims.claimed, mirrored])
    counts = np.bincount(pairs, minlength=n * n).reshape(n, n)
    sums = np.bincount(pairs, np.tile(claims.scores, 2), n * n).reshape(n, n)
    means = np.where(counts > 0, sums / np.maximum(counts, 1), -np.inf)
    owners = np.maximum(means.diagonal(), usual)
    halfway = (usual + (owners[:, None] + owners) / 2) / 2
    signed_up = np.isin(np.arange(n), list(enrolled))
    linked = (means > halfway) & signed_up & signed_up[:, None]

    groups = connected_components(coo_array(linked), directed=False)[1]
    later = np.setdiff1d(np.arange(n), np.unique(groups, return_index=True)[1])
    left = np.setdiff1d(others.claimed, later).size
    return later.tolist() if left >= _FEWEST_LEFT else []
