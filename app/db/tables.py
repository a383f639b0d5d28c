"""Every table, for the code that needs them all."""

from app import idempotency
from app.audit import tables as audit
from app.db.base import Table
from app.galleries import tables as galleries
from app.keys import tables as keys
from app.matching import tables as matching
from app.models import tables as models
from app.people import tables as people
from app.vault import tables as vault

SUBJECTS = (audit, galleries, idempotency, keys, matching, models, people, vault)
METADATA = Table.metadata
