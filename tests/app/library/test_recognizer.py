import pickle

import mne
import numpy as np
import pytest
from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, LeaveOneGroupOut

import eegauth
from eegauth import EegAuthWarning, Recognizer, read, simulate
from tests.service import enrollment, fresh_probe

FEW = "C3,O1,O2"


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_the_library_and_the_server_give_the_same_scores_and_thresholds(
    service, recognizer, tmp_path
):
    def as_file(content):
        (tmp_path / "take.edf").write_bytes(content)
        return tmp_path / "take.edf"

    def enroll(person, number):
        service.enroll(number, enrollment(number, take=1), person=person)
        recognizer.enroll(person, as_file(enrollment(number, take=1)))

    # A newcomer, a second day, a look-alike of sim-2, and a day that does not match.
    enroll("sim-8", 8), enroll("sim-1", 1), enroll("twin", 2)
    with pytest.warns(EegAuthWarning, match="does not match the earlier ones of 'twin'"):
        enroll("twin", 9)

    claims = [("sim-0", 0), ("sim-0", 50), ("sim-1", 1), ("sim-8", 8), ("twin", 2), ("sim-2", 2)]
    for person, number in claims:
        probe = fresh_probe(number)
        served = service.answer("verify", probe, person=person)
        ours = recognizer.verify(person, as_file(probe))
        assert ours.score == pytest.approx(served["score"], abs=1e-3)
        assert ours.threshold == pytest.approx(served["threshold"], abs=1e-3)
        assert ours.accepted == bool(ours) == served["accepted"]
    assert ours.threshold > recognizer.threshold_

    for number, expected in [(3, "sim-3"), (51, None)]:
        probe = fresh_probe(number)
        served, ours = service.identify(probe), recognizer.identify(as_file(probe))
        assert ours.person == served["person"] == expected
        assert ours.threshold == pytest.approx(served["threshold"], abs=1e-3)


def test_a_path_a_raw_and_epochs_score_alike(recognizer, tmp_path):
    (path := tmp_path / "probe.edf").write_bytes(fresh_probe(0, 8))
    raw = read(path)
    epochs = mne.make_fixed_length_epochs(raw, 4, overlap=2, verbose="error")
    scores = [recognizer.verify("sim-0", probe).score for probe in (path, str(path), raw, epochs)]
    assert scores == pytest.approx([scores[0]] * 4, abs=1e-3)


def test_what_mne_marks_as_bad_has_no_say(recognizer):
    raw = simulate(0, 10, take=1)
    raw.info["bads"] = ["C3"]
    raw.annotations.append(4, 2, "BAD_movement")
    spoiled = raw.copy()
    spoiled["C3", :] = simulate(5, 10).get_data("C3")
    spoiled[:, 640:960] = simulate(5, 2).get_data()
    answer = recognizer.verify("sim-0", spoiled)
    assert answer.score == recognizer.verify("sim-0", raw).score
    assert (answer.quality.bad_channels, answer.quality.usable_seconds) == (("C3",), 8)


def test_scores_come_in_the_order_of_the_classes(recognizer):
    recognizer.enroll("ann", simulate(9, 30)).enroll(7, simulate(10, 30))
    probes = [simulate(number, 5, take=1) for number in (9, 3, 10)]
    scores = recognizer.decision_function(probes)
    assert recognizer.classes_[:3].tolist() == [7, "ann", "sim-0"]
    assert scores[0, 1] == pytest.approx(recognizer.verify("ann", probes[0]).score, abs=1e-4)
    assert recognizer.predict(probes).tolist() == ["ann", "sim-3", 7]
    with pytest.warns(EegAuthWarning, match="counted as misses: 1"):
        assert recognizer.score([*probes, simulate(3, 1)], ["ann", "sim-3", "ann", "sim-3"]) == 0.5
    assert (pickle.loads(pickle.dumps(recognizer)).decision_function(probes) == scores).all()


def test_another_day_joins_the_template_once(recognizer):
    probe, day = simulate(0, 5, take=1, day=1), simulate(0, 30, day=1)
    before = recognizer.verify("sim-0", probe).score
    after = recognizer.enroll("sim-0", day).verify("sim-0", probe).score
    assert before < after == recognizer.enroll("sim-0", day).verify("sim-0", probe).score


@pytest.mark.filterwarnings("ignore:This model cannot guard")
def test_a_grid_search_can_be_grouped_by_session():
    people, days = np.tile(range(6), 2), np.repeat([0, 1], 6)
    recordings = [simulate(n, 12, day=d) for n, d in zip(people, days, strict=True)]
    search = GridSearchCV(
        Recognizer(params={"spheres": 1}, progress=False),
        {"channels": [FEW]},
        cv=LeaveOneGroupOut(),
        error_score="raise",
    ).fit(recordings, people, groups=days, sessions=days)
    best = search.best_estimator_
    assert search.best_score_ == 1
    assert best.channels_ == ("C3", "O1", "O2")
    assert (best.classes_.tolist(), best.validation_["frr_basis"]) == ([*range(6)], "sessions")
    assert is_classifier(best)
    assert clone(best).get_params() == best.get_params()
    assert not hasattr(clone(best), "classes_")


def test_epochs_may_have_a_person_for_each_trial():
    def trials(take):
        raws = [simulate(number, 16, take) for number in range(6)]
        data = np.concatenate([np.split(raw.get_data(), 4, axis=1) for raw in raws])
        return mne.EpochsArray(data, raws[0].info, verbose="error")

    people = np.repeat(range(6), 4)
    fitted = Recognizer(progress=False).fit(trials(0), people)
    assert (fitted.predict(trials(1)) == people).mean() > 0.9
    # As cross-validation hands them over.
    whole = trials(0)
    from_list = Recognizer(progress=False).fit([whole[i] for i in range(len(whole))], people)
    assert from_list.threshold_ == fitted.threshold_


@pytest.mark.parametrize("overlap", [0, 2])
def test_a_bad_stretch_inside_kept_trials_is_not_used(recognizer, overlap):
    raw = simulate(0, 12, take=3)
    raw.set_annotations(mne.Annotations(3, 2, "BAD_muscle"))
    epochs = mne.make_fixed_length_epochs(
        raw, 4, overlap=overlap, reject_by_annotation=False, verbose="error"
    )
    answer = recognizer.verify("sim-0", epochs)
    assert answer.accepted
    assert answer.quality.usable_seconds == pytest.approx(10, abs=0.05)


def test_fit_says_what_it_leaves_out_and_how_far_it_is():
    recordings = [simulate(number, 12, channels="C3,C4,O1,O2") for number in range(7)]
    for raw in recordings:
        raw.info["bads"] = ["C4"]
    stages = []
    recognizer = Recognizer(progress=lambda stage, share: stages.append((stage, share)))
    with pytest.warns(EegAuthWarning, match="left out: 2. recording 7 of 7: .* needed"):
        recognizer.fit(
            [*recordings, simulate(7, 1), recordings[0]], [*range(8), 0], background=[5, 6]
        )
    assert "repeats" in recognizer.left_out_[1]
    assert recognizer.classes_.tolist() == [0, 1, 2, 3, 4]
    assert recognizer.channels_ == ("C3", "O1", "O2")
    assert {("Clean", 1.0), ("Train", 1.0)} <= set(stages)


def fit(people="abcdef", **settings):
    recordings = [simulate(number, 8, channels=FEW) for number in range(len(people))]
    return Recognizer(progress=False, **settings).fit(recordings, list(people))


def flat():
    return mne.io.RawArray(np.zeros((8, 800)), simulate(0, 1).info, verbose="error")


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda r: r.verify("zoe", simulate(0, 5)), "UnknownPerson", "'zoe' is not enrolled"),
        (lambda r: r.verify("sim-0", simulate(0, 2)), "TooShort", "1 more second"),
        (lambda r: r.verify("sim-0", flat()), "PoorQuality", "flat"),
        (lambda r: r.identify(simulate(0, 5, channels=FEW)), "MissingChannels", "lacks F3"),
        (lambda r: r.identify("absent.edf"), "UnreadableRecording", "absent.edf"),
        (lambda r: r.identify(np.zeros((8, 800))), "UnreadableRecording", "RawArray"),
        (lambda r: r.predict([simulate(0, 5), flat()]), "PoorQuality", "recording 1: "),
        (lambda r: r.enroll(None, flat()), "InvalidRequest", "name or a number"),
        (lambda r: r.enroll("zoe", []), "TooShort", "no signal"),
        (lambda r: r.fit([flat()], ["a", "b"]), "InvalidRequest", "1 recordings and 2 labels"),
        (lambda r: r.fit([flat()], ["a"]), "PoorQuality", "recording 0 of 'a'"),
        (lambda r: Recognizer().predict([flat()]), "NotFitted", "Call `fit`"),
        (lambda r: fit("abc"), "NotEnoughPeople", "found 3"),
        (lambda r: fit(max_far=5), "InvalidRequest", "between 0 and 1"),
        (lambda r: fit(method="svm"), "InvalidRequest", "for `evaluate` only"),
        (lambda r: fit(features="pds"), "InvalidRequest", "Choose from: filterbank"),
        (lambda r: fit(features=3), "InvalidRequest", "scikit-learn transformer"),
        (lambda r: fit(params={"sphere": 1}), "InvalidRequest", "Choose from: spheres"),
        (lambda r: fit(params={1: 1}), "InvalidRequest", "must be a dictionary"),
        (lambda r: fit(channels=3), "InvalidRequest", "`channels` must be a list of names"),
        (lambda r: fit(n_jobs=0), "InvalidRequest", "`n_jobs` must be"),
        (lambda r: r.fit([flat()] * 2, ["a", "b"], background="ab"), "UnknownPerson", "names ab,"),
        (lambda r: r.enroll("zoe", b"content"), "UnreadableRecording", "not a bytes"),
        (lambda r: read("a.csv", sfreq="256"), "InvalidRequest", "`sfreq` must be a number"),
        (lambda r: read("a.csv", unit=1e-6), "InvalidRequest", "`unit` must be text"),
        (lambda r: simulate("ann", 5), "InvalidRequest", "`person` must be a whole number"),
        (lambda r: fit(channels=["Cz"]), "MissingChannels", "lacks Cz"),
    ],
)
def test_bad_input_raises_a_public_error_that_names_the_cause(recognizer, call, error, cause):
    classes = recognizer.classes_.tolist()
    with pytest.raises(getattr(eegauth, error), match=cause) as raised:
        call(recognizer)
    assert isinstance(raised.value, eegauth.EegAuthError)
    assert isinstance(raised.value, NotFittedError) == (error == "NotFitted")
    assert recognizer.classes_.tolist() == classes
