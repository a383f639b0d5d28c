"""Thresholds for each account, set by real days."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("easily_matched", sa.Column("threshold", sa.Double(), nullable=True))


def downgrade() -> None:
    op.drop_column("easily_matched", "threshold")
