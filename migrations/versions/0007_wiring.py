"""The wiring and signal scale of a gallery. A stored one goes on reading as its people enrolled."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

_USUAL_SITES = "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4"
_USUAL = _USUAL_SITES.split()
_FROM_A_BROWSER = {"capture", "JSON"}  # the capture page, and the console's recorder
_FROM_THE_MUSE_SDK = {"Mind Monitor", "Muse Direct"}
_DAISY_SFREQ, _CYTON_SFREQ = 125, 250

_GALLERIES = sa.table(
    "galleries",
    sa.column("name", sa.String()),
    sa.column("channels", sa.JSON()),
    sa.column("wiring", sa.JSON(none_as_null=True)),
    sa.column("muse_scale", sa.String()),
    sa.column("legacy_daisy_pairing", sa.Boolean()),
)
_SOURCES = sa.text(
    "SELECT DISTINCT role, format, sfreq FROM recordings JOIN people ON people.id = person_id "
    "WHERE gallery = :name"
)


def upgrade() -> None:
    op.add_column("galleries", sa.Column("wiring", sa.JSON(), nullable=True))
    op.add_column(
        "galleries", sa.Column("muse_scale", sa.String(), nullable=False, server_default="standard")
    )
    op.add_column(
        "galleries",
        sa.Column("legacy_daisy_pairing", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    db = op.get_bind()
    for name, channels in db.execute(sa.select(_GALLERIES.c.name, _GALLERIES.c.channels)).all():
        rows = db.execute(_SOURCES, {"name": name}).all()
        enrolled = [row for row in rows if row.role == "enrollment"]
        if sources := {(row.format, row.sfreq) for row in enrolled or rows}:
            settings = _as_enrolled(channels or [], sources)
            db.execute(_GALLERIES.update().where(_GALLERIES.c.name == name).values(settings))


def _as_enrolled(channels: list[str], sources: set[tuple[str, float]]) -> dict[str, Any]:
    """`sources` are the formats and rates of the gallery's recordings."""
    formats = {format for format, _ in sources}
    if formats == {"muse-lsl"}:
        muse_scale = "standard"
    else:
        muse_scale = "mind-monitor" if formats <= _FROM_THE_MUSE_SDK else "as-recorded"
    return {
        "wiring": _wiring(channels, sources),
        "muse_scale": muse_scale,
        "legacy_daisy_pairing": any(
            format in _FROM_A_BROWSER and sfreq == _DAISY_SFREQ for format, sfreq in sources
        ),
    }


def _wiring(channels: list[str], sources: set[tuple[str, float]]) -> list[str] | None:
    """Only where pins would now be named otherwise."""
    rates, wanted = {sfreq for _, sfreq in sources}, set(channels)
    on_a_daisy = len(channels) <= 8 and wanted <= set(_USUAL) and not wanted <= set(_USUAL[:8])
    if on_a_daisy and _DAISY_SFREQ in rates:
        return _USUAL
    # The page took any channels for the pins in order, even ch1, ch2 and ch4.
    pins = [f"ch{pin}" for pin in range(1, 17)]
    by_page = sources <= {("capture", _DAISY_SFREQ), ("capture", _CYTON_SFREQ)}
    if by_page and wanted <= set(pins) and channels != pins[: len(channels)]:
        return channels
    return None


def downgrade() -> None:
    for column in ("legacy_daisy_pairing", "muse_scale", "wiring"):
        op.drop_column("galleries", column)
