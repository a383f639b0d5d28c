"""Lets `enroll` take a protocol, or tables of several people."""

from collections import Counter
from pathlib import Path
from typing import Any

from app.entrypoints.cli.output import counted
from core.common.errors import InvalidRequest
from core.evaluation.protocol import Row, read_protocol
from core.evaluation.protocol_split import Split, split_tables
from core.readers.local.folders import Entry, Listing

_OTHER_ROLES = {
    "enroll": "for `eegauth enroll`",
    "background": "for `eegauth background`",
    "probe": "for testing, and never enrolled",
}


def of_role(path: Path, role: str, session: str | None, encoding: str | None) -> Listing:
    """A protocol's rows of one role; all rows, if it has no such column."""
    protocol = read_protocol(path, encoding, role)
    if not (rows := protocol.with_role(role)):
        raise InvalidRequest(f"{path.name} has no row with the role {role}.")
    others = Counter(row.role for row in protocol.rows if row.role != role)
    return Listing(
        [Entry((row.path,), row.person, row.session or session, _given(row)) for row in rows],
        notes=[
            f"Left {counted(number, f'{other} row')} of {path.name}: {_OTHER_ROLES[other]}."
            for other, number in others.items()
        ],
        warnings=list(protocol.warnings),
    )


def of_tables(path: Path, split: Split, session: str | None, encoding: str | None) -> Listing:
    pieces, warnings = split_tables(path, split, encoding)
    entries = [
        Entry((p.path,), p.person, p.session or session, data=p.header + p.rows) for p in pieces
    ]
    return Listing(entries, warnings=warnings)


def _given(row: Row) -> dict[str, Any]:
    return {name: getattr(row.hints, name) for name in ("device", "sfreq", "channel_names", "unit")}
