"""Galleries that retrain by themselves. A stored one does so only once its admin asks."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column(
        "galleries",
        sa.Column("auto_retrain", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    # A model's threshold no longer changes between retrains, so servers have nothing to follow.
    op.drop_column("galleries", "calibration_counter")


def downgrade() -> None:
    op.add_column(
        "galleries",
        sa.Column("calibration_counter", sa.Integer(), nullable=False, server_default="0"),
    )
    op.drop_column("galleries", "auto_retrain")
