"""Makes a database ready to serve. Safe to run from many processes at once."""

from sqlalchemy.orm import Session

from app.platform.db.engine import Database
from app.platform.db.schema import migrate, require_current_schema
from app.platform.settings import Settings
from app.platform.vault.master_key import open_vault
from app.usecases.context import Context
from app.usecases.galleries.manage import ensure_default
from app.usecases.keys.manage import ensure_admin_key


def set_up(settings: Settings, database: Database) -> tuple[Context, str | None]:
    """The process's context, and the admin key if one had to be generated.

    It is one transaction: a wrong master key leaves even an unmigrated database as it was.
    """
    with database.exclusive() as connection, Session(connection) as session:
        migrate(connection)
        vault = open_vault(session, settings)
        ensure_default(session)
        generated_key = ensure_admin_key(session, settings.admin_key)
        session.flush()
    return Context(settings, database, vault), generated_key


def open_without_migrating(settings: Settings, database: Database) -> Context:
    """For commands that only look: it migrates nothing, and makes no key."""
    with database.read() as session:
        require_current_schema(session.connection())
        return Context(settings, database, open_vault(session, settings))
