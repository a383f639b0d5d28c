"""Validation trials whose error rates are known."""

import numpy as np

from core.recognition.calibration.trials import Trials

N_PEOPLE = 24
SESSIONS = ["sessions"] * N_PEOPLE


def trials(genuine_mean, changed=False, n_people=N_PEOPLE):
    """Standard normal impostors, 8 probes of each person against each."""
    owner, claimed = np.indices((n_people, n_people, 8))[:2].reshape(2, -1)
    own = owner == claimed
    scores = np.random.default_rng(0).normal(size=own.size) + genuine_mean * own
    kept = own if changed else slice(None)
    return Trials(scores[kept], owner[kept], claimed[kept], (own & changed)[kept], np.ones(1))
