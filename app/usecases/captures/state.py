"""An open capture's state, from one chunk to the next."""

import time
from collections.abc import Sequence
from dataclasses import astuple

import numpy as np
from sqlalchemy.orm import Session

from app.records.captures import store
from app.records.captures.tables import Capture, Status
from app.records.captures.watches import WatchRow
from app.records.galleries.queries import get_gallery
from app.usecases.captures.schemas import Chunk
from app.usecases.context import Context
from app.usecases.quality import QualityView
from core.common.arrays import pack, unpack
from core.recognition.live.contact import Contact
from core.recognition.live.listener import Listener
from core.recognition.live.pieces import join
from core.recognition.live.rule import Tally
from core.signal.clean_signal import CleanSignal


class CaptureState:
    """The stored state and one more chunk. It is stored only if no other chunk got there first."""

    def __init__(self, ctx: Context, capture: Capture, chunk: Chunk) -> None:
        self.capture = capture
        self.cipher = ctx.vault.cipher(capture)
        with ctx.db.read() as session:
            gallery = get_gallery(session, capture.gallery)
        if capture.state is None:
            recording = chunk.read(gallery)
            self.listener = Listener(gallery.channels or recording.channels, recording.sfreq)
            self.tally = Tally()
            # Of a board's pins: how they were named, if that is in doubt.
            self._warnings = recording.warnings if chunk.device else ()
        else:
            arrays = unpack(self.cipher.open(capture.state, capture.state_row))
            self.listener = Listener.from_arrays(arrays)
            self.tally = Tally(*arrays["tally"].tolist())
            recording = chunk.read(gallery, self.listener.channels)
            self._warnings = ()
        self.has_new_samples = self.listener.receive(recording, chunk.offset)
        self._stored_seconds = self.listener.closed_seconds

    def signal(self, session: Session) -> CleanSignal:
        """All that was usable so far."""
        self.listener.close_piece()
        stored = store.load_pieces(session, self.cipher, self.capture)
        if abs(sum(piece.seconds for piece in stored) - self._stored_seconds) > 1e-6:
            raise store.VersionConflict
        return join([*stored, *self.listener.pieces])

    def lock(self, session: Session) -> Capture:
        """Lock the capture's row, and bring what it shows up to date."""
        capture, listener, contact = self.capture, self.listener, self.listener.contact
        store.lock(session, capture)
        if time.time() >= capture.expires_at:
            raise store.VersionConflict
        capture.status, capture.sfreq = Status.LISTENING, listener.sfreq
        capture.seconds = round(listener.usable_seconds, 3)
        capture.next_offset = listener.arrivals.next_offset
        add_warnings(capture, self._warnings)
        capture.refit_advice = contact.refit_advice()
        show_contact(capture, contact, listener.lost_share)
        return capture

    def save(self, ctx: Context) -> None:
        """Store the state, in a transaction that changes nothing else."""
        with ctx.db.write(synced=False) as session:
            self.lock(session)
            self.write(session)

    def write(self, session: Session) -> None:
        """After `lock`, for a capture that listens on."""
        tally = np.array(astuple(self.tally))
        plain = pack(self.listener.to_arrays() | {"tally": tally})
        self.capture.state = self.cipher.seal(plain, self.capture.state_row)
        self.write_pieces(session)
        store.save(session, self.capture)

    def write_pieces(self, session: Session) -> None:
        pieces = self.listener.pieces
        store.add_pieces(session, self.cipher, self.capture, self._stored_seconds, pieces)


def add_warnings(capture: Capture, warnings: Sequence[str]) -> None:
    """For the application, not the wearer."""
    if warnings:
        capture.warnings = "\n".join([*(capture.warnings or "").splitlines(), *warnings])


def show_contact(capture: Capture | WatchRow, contact: Contact, lost_share: float) -> None:
    capture.advice = contact.advice(lost_share)
    capture.quality = QualityView(
        usable=contact.usable,
        usable_seconds=capture.seconds,
        bad_channels=contact.bad_channels,
        warnings=contact.warnings,
        channels=contact.channels,
        lost_share=round(lost_share, 4),
    ).model_dump_json()
