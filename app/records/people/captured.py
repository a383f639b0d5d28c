"""Recordings that came from captures. Confirmed logins add them for as long as a gallery lives."""

from sqlalchemy.orm import Session

from app.records.people.tables import StoredRecording

CAPTURED = "capture"
"""What they have in place of a file's format."""

# Several at once, since the template is then built again while the gallery is locked.
_DROPPED_SHARE = 0.1


def drop_oldest_captured(session: Session, rows: list[StoredRecording]) -> list[StoredRecording]:
    """Of one person's rows, oldest first, gives those that stay. Their first session does."""
    later = [row for row in rows if row.format == CAPTURED and row.session != rows[0].session]
    dropped = later[: max(1, int(_DROPPED_SHARE * len(rows)))]
    for row in dropped:
        session.delete(row)
    return [row for row in rows if row not in dropped]
