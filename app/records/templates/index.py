"""One vector per enrolled person, in memory, so that one matrix product gives a shortlist."""

import threading

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from app.platform.vault.cipher import Cipher
from app.platform.vault.vault import Vault
from app.records.galleries.tables import Gallery
from app.records.models.store import get_kept_model
from app.records.templates.tables import StoredTemplate
from core.common.arrays import FloatArray

_DTYPE = np.dtype("<f4")
_ROWS_PER_FETCH = 5000


def sealed_vector(model_cipher: Cipher, person_id: str, vector: FloatArray) -> bytes:
    """Under the model's key: loading an index then takes one key, not one per person."""
    return model_cipher.seal(vector.astype(_DTYPE).tobytes(), ("index", person_id))


def open_vector(model_cipher: Cipher, person_id: str, sealed: bytes) -> FloatArray:
    return np.frombuffer(model_cipher.open(sealed, ("index", person_id)), _DTYPE)


class VectorIndex:
    def __init__(self) -> None:
        self.ids: list[str] = []
        self._row_of: dict[str, int] = {}
        self._vectors = np.empty((0, 0), _DTYPE)

    def put(self, person_id: str, vector: FloatArray) -> None:
        row = self._row_of.setdefault(person_id, len(self.ids))
        if row == len(self.ids):
            self.ids.append(person_id)
        if row == len(self._vectors):
            grown = np.zeros((max(64, 2 * row), len(vector)), _DTYPE)
            grown[:row, : self._vectors.shape[1]] = self._vectors
            self._vectors = grown
        self._vectors[row] = vector

    def remove(self, person_id: str) -> None:
        row, last = self._row_of.pop(person_id), len(self.ids) - 1
        moved = self.ids.pop()
        if row != last:
            self.ids[row], self._row_of[moved] = moved, row
            self._vectors[row] = self._vectors[last]
        self._vectors[last] = 0

    def nearest(self, query: FloatArray, count: int) -> list[str]:
        if len(self.ids) <= count:
            return list(self.ids)
        closeness = self._vectors[: len(self.ids)] @ query.astype(_DTYPE)
        return [self.ids[row] for row in np.argpartition(closeness, -count)[-count:]]


class _Follower:
    """Keeps one model's index in step with the database, by reading only what changed."""

    def __init__(self, model_id: str, cipher: Cipher, erasure_stamp: str) -> None:
        self.model_id = model_id
        self.lock = threading.Lock()
        self.index = VectorIndex()
        self._cipher = cipher
        self._counter = -1
        self._erasure_stamp = erasure_stamp

    def catch_up(self, session: Session, gallery: Gallery) -> None:
        of_model = StoredTemplate.model_id == self.model_id
        if gallery.template_counter > self._counter:
            newer = select(StoredTemplate.person_id, StoredTemplate.index_vector).where(
                of_model, StoredTemplate.counter > self._counter
            )
            for person_id, sealed in session.execute(newer).yield_per(_ROWS_PER_FETCH):
                self.index.put(person_id, open_vector(self._cipher, person_id, sealed))
            self._counter = gallery.template_counter
        if gallery.erasure_stamp != self._erasure_stamp:
            remaining = session.scalars(select(StoredTemplate.person_id).where(of_model))
            for person_id in set(self.index.ids).difference(remaining):
                self.index.remove(person_id)
            self._erasure_stamp = gallery.erasure_stamp


class Indexes:
    def __init__(self, vault: Vault) -> None:
        self._vault = vault
        self._of_gallery: dict[str, _Follower] = {}
        self._lock = threading.Lock()

    def shortlist(
        self, session: Session, gallery: Gallery, query: FloatArray, count: int
    ) -> tuple[list[str], int]:
        """The ids of the closest people, and how many people there are."""
        with self._lock:
            follower = self._of_gallery.get(gallery.name)
            if follower is None or follower.model_id != gallery.active_model:
                model = get_kept_model(session, gallery.active_model)
                follower = _Follower(model.id, self._vault.cipher(model), gallery.erasure_stamp)
                self._of_gallery[gallery.name] = follower
        with follower.lock:
            follower.catch_up(session, gallery)
            return follower.index.nearest(query, count), len(follower.index.ids)

    def forget(self, gallery_name: str) -> None:
        self._of_gallery.pop(gallery_name, None)
