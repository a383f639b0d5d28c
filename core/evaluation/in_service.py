"""A gallery's life: each day's logins are scored, then confirmed, and the model is retrained."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..common.errors import InvalidRequest
from ..readers.local.bids import natural_order
from .protocol import Protocol, Row
from .scores import Scores


def require_sessions(protocol: Protocol) -> None:
    if unlabelled := [row for row in protocol.with_role("enroll", "probe") if row.session is None]:
        raise InvalidRequest(
            f"--in-service plays sessions in order, and {protocol.label(unlabelled[0])} has no "
            "session label. Fill in the protocol's `session` column."
        )


def rounds(protocol: Protocol, enrolled: set[str]) -> Iterator[Protocol]:
    """Everyone's next session probes, and the earlier ones of `enrolled` have been confirmed."""
    sessions = _sessions(protocol.with_role("probe"))
    start = [
        row
        for row in protocol.with_role("background", "enroll")
        if row.role == "background" or row.person in enrolled
    ]
    for done in range(max(len(sessions.get(person, ())) for person in enrolled)):
        confirmed = [
            replace(row, role="enroll")
            for person, own in sessions.items()
            if person in enrolled
            for session in own[:done]
            for row in session
        ]
        rows = start + confirmed
        if confirmed and protocol.with_role("background"):
            # A server trains on everyone.
            rows += [replace(row, role="background") for row in rows if row.role == "enroll"]
        probes = [row for own in sessions.values() if done < len(own) for row in own[done]]
        yield replace(protocol, rows=tuple(dict.fromkeys(rows + probes)))


def days_enrolled(protocol: Protocol) -> dict[str, int]:
    days = {(row.person, row.session) for row in protocol.with_role("enroll")}
    return {name: sum(each == name for each, _ in days) for name in protocol.people("enroll")}


def joined(parts: list[Scores]) -> Scores:
    """Each probe keeps the thresholds of its own round."""
    enrolled = parts[0].enrolled
    if any(not np.array_equal(part.enrolled, enrolled) for part in parts):
        raise InvalidRequest(
            "Every recording of someone was left out as misfiled in a later round. Check whose "
            "the recordings are, with `eegauth evaluate` on a protocol that enrolls them all."
        )
    return Scores(
        np.concatenate([part.probes for part in parts]),
        np.concatenate([part.people for part in parts]),
        enrolled,
        np.concatenate([part.matrix for part in parts]),
        np.concatenate([np.broadcast_to(part.thresholds, part.matrix.shape) for part in parts]),
    )


def _sessions(rows: list[Row]) -> dict[str, list[list[Row]]]:
    """In the order of their labels if those are dates or numbers, or else as they are listed."""
    if all(any(map(str.isdigit, row.session or "")) for row in rows):
        rows = sorted(rows, key=lambda row: natural_order(row.session or ""))
    people: dict[str, dict[str | None, list[Row]]] = {}
    for row in rows:
        people.setdefault(row.person, {}).setdefault(row.session, []).append(row)
    return {person: list(own.values()) for person, own in people.items()}
