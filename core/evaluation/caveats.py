"""What a reader of an evaluation must know before trusting its figures."""

from collections.abc import Iterable, Mapping, Sequence

from ..recognition.filing.findings import Misfiled
from ..signal.cleaning import ENROLL_SECONDS
from .corpus import Refusal
from .protocol import Protocol, Row
from .scores import Scores

_FEW_PEOPLE = 20
_TRIALS_FOR_LOWEST_FAR = 3000
_NAMES_SHOWN = 5
_MISFILINGS = {
    "wrong_person": "probably someone else's",
    "two_people": "filed under two people",
    "duplicate": "a copy of another recording",
}


def people_sharing_a_session(protocol: Protocol) -> set[str]:
    """Who is probed in a session that also enrolled them. Two blank labels count as one session."""
    enrolled = {(row.person, row.session) for row in protocol.with_role("enroll")}
    return {r.person for r in protocol.with_role("probe") if (r.person, r.session) in enrolled}


def protocol_warnings(protocol: Protocol) -> list[str]:
    if shared := people_sharing_a_session(protocol):
        warnings = [
            f"Probes come from the same session as the enrollment for {_listed(shared)}. Such "
            "figures include the placement of the electrodes and say nothing about another day."
        ]
    else:
        warnings = [
            "Differing session labels do not prove different days. Unless the probes were "
            "recorded on another day than the enrollment, expect more errors in use."
        ]
    if not protocol.with_role("background"):
        warnings.append(
            "With no background rows the model was trained on the enrolled people. "
            "Expect more errors for people whom it has not seen."
        )
    elif seen := protocol.people("background") & protocol.people("enroll", "probe"):
        warnings.append(
            f"The background includes {_listed(seen)}, who also enroll or probe. "
            "Expect more errors for people whom the model has not seen."
        )
    known = protocol.people("enroll") & protocol.people(protocol.training_role)
    if protocol.people("probe") <= known:
        warnings.append(
            "No one who probes is a stranger to the model, so real strangers may be accepted "
            "and named far more often than here. Add probe rows of people who have no other rows."
        )
    return warnings


def reading_warnings(files_by_warning: Mapping[str, Iterable[str]]) -> list[str]:
    """What the readers doubted, such as a unit or a rate."""
    warnings = [f"Reading {_listed(files)}: {text}" for text, files in files_by_warning.items()]
    if (more := len(warnings) - _NAMES_SHOWN) > 0:
        warnings[_NAMES_SHOWN:] = [f"`eegauth inspect` shows {more} more warnings from reading."]
    return warnings


def filing_warnings(left_out: Sequence[Misfiled]) -> list[str]:
    return [
        f"Left out of training and enrollment, as {reason}: {_listed(files)}."
        for kind, reason in _MISFILINGS.items()
        if (files := {misfiled.recording for misfiled in left_out if misfiled.kind == kind})
    ]


def sample_warnings(
    protocol: Protocol,
    scores: Scores,
    refused: Sequence[Refusal],
    enrolled_seconds: Mapping[str, float],
    too_short: Sequence[Row],
) -> list[str]:
    warnings = []
    if files := [refusal.name for refusal in refused if refusal.role != "probe"]:
        warnings.append(f"The quality check left out of training or enrollment: {_listed(files)}.")
    if failed := protocol.people("enroll") - enrolled_seconds.keys():
        warnings.append(f"Could not enroll {_listed(failed)}; their probes count as strangers'.")
    if short := [name for name, seconds in enrolled_seconds.items() if seconds < ENROLL_SECONDS]:
        warnings.append(
            f"Enrolled with under {ENROLL_SECONDS:g} usable seconds, where the service would ask "
            f"for more: {_listed(short)}."
        )
    if too_short:
        warnings.append(f"Too short for one probe: {_listed(map(protocol.label, too_short))}.")
    if (n_people := len(set(scores.people[scores.mated]))) < _FEW_PEOPLE:
        warnings.append(f"Genuine probes come from only {n_people} people, so the rates are rough.")
    if scores.impostor.size < _TRIALS_FOR_LOWEST_FAR:
        warnings.append(
            f"{scores.impostor.size} impostor comparisons are too few to measure a FAR of 0.1%."
        )
    return warnings


def _listed(names: Iterable[str]) -> str:
    ordered = sorted(names)
    more = len(ordered) - _NAMES_SHOWN
    return ", ".join(ordered[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
