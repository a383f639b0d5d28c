"""Moves a database between versions of the schema."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection

import migrations
from app.platform.errors import CannotStart


def revision_of(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def migrate(connection: Connection, revision: str = "head") -> None:
    """Upgrade inside the caller's transaction, so that a failure changes nothing."""
    config = _config(connection)
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if not {revision_of(connection), revision} <= known | {None, "head"}:
        raise CannotStart("This data was written by a newer eegauth. Upgrade eegauth to open it.")
    command.upgrade(config, revision)


def require_current_schema(connection: Connection) -> None:
    """For commands that do not migrate: tables that they do not know would be passed over."""
    revision = revision_of(connection)
    if revision is None:
        raise CannotStart("This database holds no eegauth data. Check EEGAUTH_HOME.")
    if revision != ScriptDirectory.from_config(_config(connection)).get_current_head():
        raise CannotStart("Another release of eegauth last served this database. Use that one.")


def drop_schema(connection: Connection) -> None:
    command.downgrade(_config(connection), "base")


def _config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    folder = str(Path(migrations.__file__).parent)
    config.set_main_option("script_location", folder.replace("%", "%%"))
    return config
