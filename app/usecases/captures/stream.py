"""An open capture's state, from one chunk to the next."""

import time
from dataclasses import astuple

import numpy as np
from sqlalchemy.orm import Session

from app.records.captures import store
from app.records.captures.tables import Capture, Status
from app.records.galleries.queries import get_gallery
from app.usecases.captures.schemas import Chunk
from app.usecases.context import Context
from app.usecases.quality import QualityView
from core.common.arrays import pack, unpack
from core.recognition.live.listener import Listener
from core.recognition.live.pieces import join
from core.recognition.live.rule import Tally
from core.signal.clean_signal import CleanSignal


class Stream:
    """The stored state and one more chunk. It is stored only if no other chunk got there first."""

    def __init__(self, ctx: Context, capture: Capture, chunk: Chunk) -> None:
        self.capture = capture
        self._cipher = ctx.vault.cipher(capture)
        if capture.state is None:
            with ctx.db.read() as session:
                layout = get_gallery(session, capture.gallery).channels
            recording = chunk.read(layout)
            self.listener = Listener(layout or recording.channels, recording.sfreq)
            self.tally = Tally()
        else:
            arrays = unpack(self._cipher.open(capture.state, capture.state_row))
            self.listener = Listener.from_arrays(arrays)
            self.tally = Tally(*arrays["tally"].tolist())
            recording = chunk.read(self.listener.channels)
        self.has_news = self.listener.receive(recording, chunk.offset)
        self._stored_seconds = self.listener.closed_seconds

    def signal(self, session: Session) -> CleanSignal:
        """All that was usable so far."""
        self.listener.close_piece()
        stored = store.load_pieces(session, self._cipher, self.capture)
        if abs(sum(piece.seconds for piece in stored) - self._stored_seconds) > 1e-6:
            raise store.VersionConflict
        return join([*stored, *self.listener.pieces])

    def hold(self, session: Session) -> Capture:
        """Lock the capture's row, and bring what it shows up to date."""
        capture, listener, contact = self.capture, self.listener, self.listener.contact
        store.hold(session, capture)
        if time.time() >= capture.expires_at:
            raise store.VersionConflict
        capture.status, capture.sfreq = Status.LISTENING, listener.sfreq
        capture.seconds = round(listener.usable_seconds, 3)
        capture.next_offset = listener.arrivals.next_offset
        capture.advice = contact.advice(listener.lost_share)
        capture.quality = QualityView(
            usable=contact.usable,
            usable_seconds=capture.seconds,
            bad_channels=contact.bad_channels,
            warnings=contact.warnings,
            channels=contact.channels,
            lost_share=round(listener.lost_share, 4),
        ).model_dump_json()
        return capture

    def listen_on(self, ctx: Context) -> None:
        """Store the state, in a transaction that changes nothing else."""
        with ctx.db.write(synced=False) as session:
            self.hold(session)
            self.save(session)

    def save(self, session: Session) -> None:
        """After `hold`, for a capture that listens on."""
        tally = np.array(astuple(self.tally))
        plain = pack(self.listener.to_arrays() | {"tally": tally})
        self.capture.state = self._cipher.seal(plain, self.capture.state_row)
        self.save_pieces(session)
        store.save(session, self.capture)

    def save_pieces(self, session: Session) -> None:
        pieces = self.listener.pieces
        store.add_pieces(session, self._cipher, self.capture, self._stored_seconds, pieces)
