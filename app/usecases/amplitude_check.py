"""Tells the operator when signal that matched no one has another scale than the gallery's."""

from contextlib import suppress
from dataclasses import replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.errors import Undecryptable
from app.platform.logs import log
from app.platform.vault.vault import Vault
from app.records.galleries.tables import Gallery
from app.records.people.signals import signals_by_id
from app.records.people.tables import Person, Role, StoredRecording
from app.usecases.context import Context
from core.recognition.amplitude import MIN_PEOPLE, UsualAmplitude, amplitude_of
from core.signal.clean_signal import CleanSignal
from core.signal.quality import Quality

_MOST_RECORDINGS = 500
_MOST_PEOPLE = 30
_MOST_CHANNEL_SECONDS = 50_000  # 32 MB to decrypt


def amplitude_warning(
    ctx: Context, session: Session, gallery: Gallery, signal: CleanSignal
) -> str | None:
    """For a gallery with a model. The warning is also logged."""
    # Stored signal is opened once for each model and erasure.
    version = gallery.active_model, gallery.erasure_stamp
    measured_at, usual = ctx.amplitudes.get(gallery.name, (None, None))
    if measured_at != version:
        usual = _measure(session, ctx.vault, gallery)
        ctx.amplitudes[gallery.name] = version, usual
    if warning := usual and usual.warning(amplitude_of(signal)):
        log.warning(warning, extra={"fields": {"gallery": gallery.name}})
    return warning or None


def with_amplitude_warning(
    ctx: Context, session: Session, gallery: Gallery, probe: CleanSignal, quality: Quality
) -> Quality:
    warning = amplitude_warning(ctx, session, gallery, probe)
    return replace(quality, warnings=(*quality.warnings, warning)) if warning else quality


def _measure(session: Session, vault: Vault, gallery: Gallery) -> UsualAmplitude | None:
    """On the first recording of each of the people who enrolled first."""
    query = (
        select(Person, StoredRecording.id)
        .join(StoredRecording)
        .where(Person.gallery == gallery.name, StoredRecording.role == Role.ENROLLMENT)
        .where(~StoredRecording.damaged, ~Person.key_lost)
        .order_by(StoredRecording.created_at)
        .limit(_MOST_RECORDINGS)
    )
    first = {row[0]: row[1] for row in reversed(session.execute(query).all())}
    amplitudes, channel_seconds = [], 0.0
    for person in sorted(first, key=lambda person: person.created_at)[:_MOST_PEOPLE]:
        # Someone else's damaged row must not fail this login.
        with suppress(Undecryptable):
            for signal in signals_by_id(session, vault.cipher(person), [first[person]]):
                amplitudes.append(amplitude_of(signal))
                channel_seconds += signal.seconds * len(signal.channels)
        if channel_seconds > _MOST_CHANNEL_SECONDS and len(amplitudes) >= MIN_PEOPLE:
            break
    return UsualAmplitude.of(amplitudes)
