"""Alembic migrations, one per storage format version. They run at every start."""
