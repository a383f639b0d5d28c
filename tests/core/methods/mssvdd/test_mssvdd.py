import numpy as np
import pytest

from core.methods.base import Background
from core.methods.mssvdd.method import Mssvdd
from core.methods.mssvdd.search import GAMMAS, search


def crowd(n_people, n_features, seed=0):
    random = np.random.default_rng(seed)
    centres = random.normal(size=(n_people, 1, n_features))
    return unit(centres + 0.7 * random.normal(size=(n_people, 20, n_features)))


def unit(frames):
    return frames / np.linalg.norm(frames, axis=-1, keepdims=True)


@pytest.mark.parametrize("normalisation", ["none", "sum", "closest"])
def test_scores_follow_the_papers_equations_without_the_claimed_person(normalisation):
    places = {"a": 0.0, "b": 1.0, "c": 2.0}
    people = {name: np.full((4, 1), place) for name, place in places.items()}
    method = Mssvdd(gamma=0.5, normalisation=normalisation)
    scorer = method.scorer(method.fit(people))
    score = scorer.against({"a": scorer.enroll("a", people["a"])})(np.array([[0.2]]))

    a, b, c = (np.sqrt(2 - 2 * np.exp(-0.5 * (0.2 - place) ** 2)) for place in places.values())
    expected = {"none": -a, "sum": -a - np.log(np.exp(-b) + np.exp(-c)), "closest": -a + b}
    assert score == pytest.approx([expected[normalisation]], abs=1e-5)


@pytest.mark.parametrize("normalisation", ["symmetric", "sum", "closest"])
def test_a_persons_own_cohort_entry_has_no_say_in_their_score(normalisation):
    people = dict(zip("abcde", crowd(5, 30), strict=True))
    method = Mssvdd(normalisation=normalisation)
    full = method.fit(people)
    swapped = Background(full.shared, full.cohort | {"a": full.cohort["b"]})
    scores = [
        scorer.against({"a": scorer.enroll("a", people["a"])})(people["b"])
        for scorer in map(method.scorer, (full, swapped))
    ]
    assert scores[0] == pytest.approx(scores[1], abs=1e-5)


@pytest.mark.parametrize("n_blank", [0, 150])
def test_impostor_scores_have_unit_spread_even_when_both_sides_lack_features(n_blank):
    people = crowd(70, 300)
    people = unit(people - people[:30].mean(axis=(0, 1)))  # as features are centred
    method = Mssvdd(spheres=1)
    scorer = method.scorer(method.fit({str(i): people[i] for i in range(30)}))
    people[..., :n_blank] = 0
    compare = scorer.against(
        {str(i): scorer.enroll(str(i), unit(people[i])) for i in range(30, 50)}
    )
    scores = np.array([compare(unit(frames[:1])) for frames in people[50:]])
    assert 0.8 < scores.std() < 1.2


def test_the_search_narrows_the_kernel_when_a_wide_one_cannot_tell_people_apart():
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (2, 45))
    rings = [
        r * np.column_stack([np.cos(a), np.sin(a)]) for r, a in zip((1, 2), angles, strict=True)
    ]
    gamma, _ = search(rings, n_spheres=1, with_rivals=False)
    assert gamma in GAMMAS and gamma >= 0.5


def test_strangers_do_not_gain_from_sharing_a_small_backgrounds_error_with_a_newcomer():
    people = crowd(46, 300)
    people = unit(people - people[:6].mean(axis=(0, 1)))
    method = Mssvdd(spheres=1)
    scorer = method.scorer(method.fit({str(i): people[i] for i in range(6)}))

    def strangers_mean(claimed):
        compare = scorer.against({str(i): scorer.enroll(str(i), people[i]) for i in claimed})
        return np.mean([compare(frames) for frames in people[26:]])

    assert strangers_mean(range(6, 26)) < strangers_mean(range(6)) + 0.5


def test_a_person_whose_frames_vary_more_is_not_marked_down_for_it():
    method = Mssvdd(spheres=1)
    scorer = method.scorer(method.fit({str(i): own for i, own in enumerate(crowd(9, 300))}))
    random = np.random.default_rng(1)

    def genuine_score(scatter):
        frames = unit(random.normal(size=300) + random.normal(0, scatter, (40, 300)))
        return scorer.against({"new": scorer.enroll("new", frames[:20])})(frames[20:])[0]

    assert genuine_score(1.0) > 0.7 * genuine_score(0.5)


def test_people_from_one_room_are_told_apart_once_some_of_them_are_in_the_cohort():
    people = crowd(36, 300)
    people[28:] = unit(people[28:] + crowd(1, 300, seed=1).mean(axis=1))
    cohort = {str(i): people[i] for i in range(32)}

    def scores(lookalikes):
        method = Mssvdd(spheres=1, lookalikes=lookalikes)
        scorer = method.scorer(method.fit(cohort))
        compare = scorer.against({"new": scorer.enroll("new", people[32])})
        return np.array([compare(frames)[0] for frames in (people[33], crowd(1, 300, seed=2)[0])])

    same_room, elsewhere = scores(0) - scores(1)
    assert same_room > 1 and abs(elsewhere) < 0.3
