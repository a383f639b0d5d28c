"""Watches, and the advice to refit a headset."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def _columns() -> list[sa.Column]:
    return [
        sa.Column("refit_advice", sa.String(), nullable=True),
        sa.Column("watch", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("watching", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("presence", sa.String(), nullable=True),
        sa.Column("signal_time", sa.Double(), nullable=False, server_default="0"),
        sa.Column("buffered", sa.Integer(), nullable=False, server_default="0"),
        sa.Column("unusable_seconds", sa.Double(), nullable=False, server_default="0"),
    ]


def upgrade() -> None:
    for column in _columns():
        op.add_column("captures", column)
    op.create_index(op.f("ix_captures_watching"), "captures", ["watching"])
    op.create_table(
        "watch_data",
        sa.Column("capture_id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("number", sa.Integer(), nullable=False),
        sa.Column("sealed", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(
            ["capture_id"],
            ["captures.id"],
            name=op.f("fk_watch_data_capture_id"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("capture_id", "kind", "number", name=op.f("pk_watch_data")),
    )
    if op.get_bind().dialect.name == "postgresql":
        # Ciphertext does not compress, and a headset's second then stays in its row.
        op.execute("ALTER TABLE watch_data ALTER COLUMN sealed SET STORAGE EXTERNAL")
        op.execute("ALTER TABLE watch_data SET (toast_tuple_target = 8160)")


def downgrade() -> None:
    op.drop_table("watch_data")
    op.drop_index(op.f("ix_captures_watching"), "captures")
    for column in _columns():
        op.drop_column("captures", column.name)
