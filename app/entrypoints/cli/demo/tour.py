"""What the demo does with its server. Every outcome that it prints is the server's answer."""

import io
from itertools import count
from pathlib import Path

import edfio

from app.entrypoints.cli.manage.models import wait_for
from app.entrypoints.cli.output import print_table, say
from app.entrypoints.cli.wording import in_command_words
from core.common.errors import EegAuthError
from core.signal.simulation import CHANNELS, simulate
from eegauth import Client

_FOUNDERS = range(1, 7)
_LATECOMER = 7
_STRANGER = 8
_DAYS = (1, 2)
_PROBE_DAY = 3
# One day's signal is too little to enroll, so the first model waits for everyone's second day.
_SECONDS_A_DAY = 25
_PROBE_SECONDS = 5
_SAMPLE_SECONDS = 60
_SAMPLE_PROBES = 3

_takes = count()

Trial = tuple[str, str, float | None, bool]
"""What was tried, the outcome in words, its score, and whether that outcome is the right one."""


class WrongOutcome(EegAuthError):
    pass


def run(client: Client) -> None:
    _heading("1. Enroll")
    for number in _FOUNDERS:
        _enroll(client, number)
    say(
        f"{_name(_FOUNDERS[0])} to {_name(_FOUNDERS[-1])}: {_SECONDS_A_DAY} s of "
        f"{len(CHANNELS)} channels, on each of {len(_DAYS)} simulated days."
    )

    _heading("2. Train")
    model = wait_for(client, client.list_models()[0].id)
    say(f"The first model trained by itself: {model.method} on {model.features} features.")
    say(f"Grade: {model.grade}. {in_command_words(model.verdict or '')}")
    say(f"{_name(_LATECOMER)} comes later, and is {_enroll(client, _LATECOMER)} at once.")

    _heading(f"3. Verify {_PROBE_SECONDS} s from a third day (threshold {model.threshold:.2f})")
    wrong = _report(_verifications(client))
    _heading("4. Identify")
    wrong += _report(_identifications(client))
    if wrong:
        raise WrongOutcome(f"The demo went wrong at: {'; '.join(wrong)}.")


def write_samples(folder: Path) -> dict[str, list[Path]]:
    """Write a recording to enroll the stranger with, and fresh probes. Gives those by person."""
    folder.mkdir()
    enrollment = _edf(_STRANGER, _SAMPLE_SECONDS, _DAYS[0])
    (folder / f"{_name(_STRANGER)}-enroll.edf").write_bytes(enrollment)
    probes = {}
    for number in (*_FOUNDERS[:2], _STRANGER):
        files = [folder / f"{_name(number)}-probe-{n + 1}.edf" for n in range(_SAMPLE_PROBES)]
        for file in files:
            file.write_bytes(_probe(number))
        probes[_name(number)] = files
    return probes


def _enroll(client: Client, number: int) -> str:
    for day in _DAYS:
        recording = _edf(number, _SECONDS_A_DAY, day)
        answer = client.enroll(_name(number), recording, session=f"day-{day}")
    return answer.state


def _verifications(client: Client) -> list[Trial]:
    def attempt(what: str, claimed: int, probe: bytes, right: str) -> Trial:
        answer = client.verify(_name(claimed), probe)
        outcome = "accepted" if answer else f"rejected: {answer.reason.replace('_', ' ')}"
        return what, outcome, answer.score, answer.reason == right

    owner, impostor = _FOUNDERS[:2]
    login = _probe(owner)
    claim = f"claims to be {_name(owner)}"
    return [
        attempt(f"{_name(owner)} logs in", owner, login, "match"),
        attempt(f"{_name(_LATECOMER)} logs in", _LATECOMER, _probe(_LATECOMER), "match"),
        attempt(f"{_name(impostor)} {claim}", owner, _probe(impostor), "no_match"),
        attempt(f"A stranger {claim}", owner, _probe(_STRANGER), "no_match"),
        attempt("The first login is sent again", owner, login, "replay"),
    ]


def _identifications(client: Client) -> list[Trial]:
    def attempt(what: str, number: int, right: str | None) -> Trial:
        answer = client.identify(_probe(number))
        return what, answer.person or "nobody", answer.candidates[0].score, answer.person == right

    known = _FOUNDERS[2]
    return [
        attempt(f"{_name(known)} gives no name", known, _name(known)),
        attempt("A stranger gives no name", _STRANGER, None),
    ]


def _report(trials: list[Trial]) -> list[str]:
    """Gives the trials that went wrong."""
    print_table(
        ("Attempt", "Score", "Answer", ""),
        [
            (what, f"{score:6.2f}", outcome, "right" if right else "WRONG")
            for what, outcome, score, right in trials
        ],
    )
    return [what for what, _, _, right in trials if not right]


def _heading(text: str) -> None:
    say()
    say(text, "bold")


def _name(number: int) -> str:
    return f"sim-{number:02}"


def _probe(number: int) -> bytes:
    return _edf(number, _PROBE_SECONDS, _PROBE_DAY)


def _edf(number: int, seconds: int, day: int) -> bytes:
    """Fresh signal at every call."""
    recording = simulate(number, seconds, next(_takes), day=day)
    signals = [
        edfio.EdfSignal(row, recording.sfreq, label=site, physical_dimension="uV")
        for site, row in zip(recording.channels, recording.samples, strict=True)
    ]
    file = io.BytesIO()
    edfio.Edf(signals, patient=edfio.Patient(code="simulated")).write(file)
    return file.getvalue()
