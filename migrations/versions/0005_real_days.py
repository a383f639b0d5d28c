"""Thresholds for each account, set by real days."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def _new_columns() -> list[tuple[str, sa.Column]]:
    counts = ("known_days", "new_days", "confirmed_logins", "unlearned_rejections")
    return [
        ("easily_matched", sa.Column("threshold", sa.Double(), nullable=True)),
        *(
            ("models", sa.Column(n, sa.Integer(), nullable=False, server_default="0"))
            for n in counts
        ),
    ]


def upgrade() -> None:
    for table, column in _new_columns():
        op.add_column(table, column)


def downgrade() -> None:
    for table, column in _new_columns():
        op.drop_column(table, column.name)
