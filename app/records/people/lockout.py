"""Throttles failed verifications, with the figures of NIST SP 800-63B for biometrics."""

import time

from app.platform.errors import Locked
from app.records.galleries.tables import Gallery
from app.records.people.tables import Person
from core.recognition.calibration.trials import TRIES_BEFORE_DELAY

DELAY_AFTER = TRIES_BEFORE_DELAY
STOP_AFTER = 50
FIRST_DELAY_SECONDS = 30
LONGEST_DELAY_SECONDS = 3600


def is_locked(gallery: Gallery, person: Person) -> bool:
    delayed = time.time() < (person.delayed_until or 0)
    return gallery.lockout and (delayed or person.failures >= STOP_AFTER)


def require_unlocked(gallery: Gallery, person: Person) -> None:
    if not is_locked(gallery, person):
        return
    failed = f"{person.failures} attempts in a row have failed."
    if person.delayed_until is None:
        raise Locked(f"{failed} An admin must unlock this person.", LONGEST_DELAY_SECONDS)
    raise Locked(f"{failed} Wait, or ask an admin to unlock.", person.delayed_until - time.time())


def count_attempt(gallery: Gallery, person: Person, *, accepted: bool) -> None:
    """The person's row must be locked, or parallel attempts would lose counts."""
    if accepted or not gallery.lockout:
        clear(person)
        return
    person.failures += 1
    if person.failures >= STOP_AFTER:
        person.delayed_until = None
    elif person.failures >= DELAY_AFTER:
        delay = FIRST_DELAY_SECONDS * 2 ** (person.failures - DELAY_AFTER)
        person.delayed_until = time.time() + min(delay, LONGEST_DELAY_SECONDS)


def clear(person: Person) -> None:
    person.failures, person.delayed_until = 0, None
