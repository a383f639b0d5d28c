"""Limits that pass from key to key."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("api_keys", sa.Column("limited_by", sa.JSON(), nullable=True))
    op.add_column(
        "api_keys",
        sa.Column("new_people_only", sa.Boolean(), nullable=False, server_default=sa.false()),
    )


def downgrade() -> None:
    op.drop_column("api_keys", "new_people_only")
    op.drop_column("api_keys", "limited_by")
