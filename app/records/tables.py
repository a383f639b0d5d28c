"""Every table, for the code that needs them all."""

from app.platform.db.base import Table
from app.platform.vault import tables as vault
from app.records.audit import tables as audit
from app.records.captures import tables as captures
from app.records.galleries import tables as galleries
from app.records.keys import tables as keys
from app.records.logins import history as logins
from app.records.models import tables as models
from app.records.people import tables as people
from app.records.replays import tables as replays
from app.records.retries import idempotency as retries
from app.records.sign_in import tables as sign_in
from app.records.templates import tables as templates

SUBJECTS = (
    audit,
    captures,
    galleries,
    keys,
    logins,
    models,
    people,
    replays,
    retries,
    sign_in,
    templates,
    vault,
)
METADATA = Table.metadata
