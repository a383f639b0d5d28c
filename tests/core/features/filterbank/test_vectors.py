from dataclasses import replace

import numpy as np
import pytest

from core.features.filterbank import vectors
from core.features.filterbank.feature_set import Filterbank
from core.features.filterbank.layout import BURST, LAG, SHARED, TANGENT, frame_layout
from core.signal.clean_signal import CleanSignal
from tests.core.features.filterbank.test_filterbank import FEATURES, INDEX, fitted, simulated

LAYOUT = frame_layout(4, FEATURES.revision)
NOISE = np.random.default_rng(0).normal(size=(4, 1600)).astype(np.float32)
WHITE = vectors.fit_reference(LAYOUT, FEATURES.extract(CleanSignal((NOISE,), tuple("abcd"))))


def measured(samples):
    return LAYOUT.split(FEATURES.extract(CleanSignal((samples,), tuple("abcd"))))


def flat(samples, state=WHITE):
    return vectors.flatten(LAYOUT, state, measured(samples)).mean(axis=0)


def of_channels(first, second):
    return (INDEX.first == first) & (INDEX.second == second)


def test_reordering_the_features_equals_reordering_the_channels():
    order, samples = [2, 0, 3, 1], simulated(0).segments[0]
    same = np.tile(np.eye(4, dtype=np.float32), (len(LAYOUT.centres), 1, 1))
    state = WHITE | {"typical": same, "inverse_root": same}
    source, signs = LAYOUT.reordering(order)
    moved = flat(samples, state)[source] * signs
    np.testing.assert_allclose(moved, flat(samples[order], state), atol=1e-3)


def test_a_lag_shows_which_channel_leads():
    samples = NOISE.copy()
    samples[1], samples[2] = np.roll(samples[0], 2), np.roll(samples[0], -2)
    lags = np.where((INDEX.kind == LAG) & (INDEX.hertz > 10) & (INDEX.hertz < 30), flat(samples), 0)
    later, earlier, unrelated = (lags[of_channels(0, other)].sum() for other in (1, 2, 3))
    assert later == pytest.approx(-earlier, rel=0.05) and abs(later) > 10 * abs(unrelated)


def test_noise_on_one_electrode_changes_shared_power_less_than_the_tangent_vector():
    calm = NOISE + 3 * NOISE[0]
    noisy = calm.copy()
    noisy[1] += 3 * NOISE[2, ::-1]
    change = np.abs(flat(noisy) - flat(calm)) / WHITE["gains"] * (INDEX.second == 1)
    assert change[INDEX.kind == SHARED].mean() < 0.5 * change[INDEX.kind == TANGENT].mean()


def test_only_the_channel_that_comes_and_goes_is_bursty():
    samples = NOISE.copy()
    samples[3] *= np.repeat(np.tile([1, 10], 5), 160)
    change = (flat(samples) - flat(NOISE))[INDEX.kind == BURST].reshape(-1, 4)
    assert (change[:, 3] > 0.3).all() and not change[:, :3].any()


def test_a_loud_channel_loses_weight_and_common_loudness_only_if_not_excused():
    one = vectors.noise_weights(
        LAYOUT, WHITE, measured(NOISE * np.float32([[1], [1], [1], [10]])), 1
    )
    assert one[:, INDEX.second == 3].mean() < 0.3 and one[:, INDEX.second < 3].mean() > 0.9
    assert vectors.noise_weights(LAYOUT, WHITE, measured(10 * NOISE), 1).mean() > 0.9
    assert vectors.noise_weights(LAYOUT, WHITE, measured(10 * NOISE), 0).mean() < 0.1


@pytest.mark.parametrize("n_channels", [8, 19])
def test_an_interpolated_channel_moves_a_frame_less_than_in_the_first_revision(n_channels):
    people = [simulated(i, n_channels) for i in range(6)]
    samples = people[0].segments[0].copy()
    samples[0] = samples[1:4].mean(axis=0)

    def likeness(features):
        state = features.fit([[features.extract(one)] for one in people], people[0].channels)
        whole, deficient = (
            features.transform(state, features.extract(one)).mean(axis=0)
            for one in (people[0], replace(people[0], segments=(samples,)))
        )
        return whole @ deficient / np.linalg.norm(whole) / np.linalg.norm(deficient)

    assert likeness(FEATURES) > likeness(Filterbank(revision=1)) + 0.05


def test_one_noisy_electrode_does_not_put_a_frame_far_out():
    people = [simulated(i) for i in range(6)]
    state, samples = fitted(people), people[0].segments[0].copy()
    samples[1] += 3 * samples.std() * NOISE[0]
    calm, noisy = (
        np.linalg.norm(FEATURES.transform(state, FEATURES.extract(one)))
        for one in (people[0], replace(people[0], segments=(samples,)))
    )
    assert noisy < FEATURES.reach * calm
