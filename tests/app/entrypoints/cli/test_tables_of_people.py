"""`enroll` and `evaluate` on one table that holds everyone."""

import pytest

from core.signal.simulation import simulate

SPLIT = ("--person-column", "subject_id", "--session-column", "day", "--sfreq", "160")


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    lines = ["C3,C4,O1,O2,subject_id,day\n"]
    for person in range(6):
        for day, seconds in ((1, 32), (2, 6)):
            signal = simulate(person, seconds, day, channels=("C3", "C4", "O1", "O2"))
            row = "{:.2f},{:.2f},{:.2f},{:.2f}" + f",p{person},{day}\n"
            lines += [row.format(*values) for values in signal.samples.T.tolist()]
    path = tmp_path_factory.mktemp("table") / "everyone.csv"
    path.write_text("".join(lines))
    return path


def test_enroll_refuses_it_as_one_person_and_splits_it_by_the_named_columns(command, table):
    assert "subject_id changes" in command("enroll", "ann", table, "--sfreq", "160").error
    sent = command("enroll", "--folder", table, *SPLIT, "--json").json["recordings"]
    assert [(r["person"], r["session"], r["outcome"]) for r in sent] == [
        (f"p{person}", day, "added") for person in range(6) for day in "12"
    ]


def test_evaluate_enrolls_the_first_day_and_probes_with_the_second(command, table, tmp_path):
    assert "--person-column" in command("evaluate", table).error
    assert command("evaluate", table, *SPLIT, "--scores", tmp_path / "scores.csv").status == 0
    scores = (tmp_path / "scores.csv").read_text().splitlines()[1:]
    assert len(scores) == 6 * 6
    assert all(", 2]#1" in line for line in scores)
