"""Recordings that an admin has overruled, and the thresholds that a gallery has had."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"

# When a stored model was made active is not known, so the end of its training stands in.
_STORED_MODELS = """
INSERT INTO activations (gallery, time, model_id, threshold)
SELECT models.gallery, models.finished_at, models.id, models.threshold
FROM models
JOIN galleries ON galleries.name = models.gallery
JOIN models AS active ON active.id = galleries.active_model
WHERE models.status = 'ready' AND models.held IS NULL AND models.threshold IS NOT NULL
    AND models.finished_at <= active.finished_at
"""


def upgrade() -> None:
    op.add_column(
        "recordings",
        sa.Column("overruled", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    op.create_table(
        "activations",
        sa.Column("gallery", sa.String(), nullable=False),
        sa.Column("time", sa.Double(), nullable=False),
        sa.Column("model_id", sa.String(), nullable=False),
        sa.Column("threshold", sa.Double(), nullable=False),
        sa.Column("stated_frr", sa.Double()),
        sa.ForeignKeyConstraint(
            ["gallery"], ["galleries.name"], op.f("fk_activations_gallery"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("gallery", "time", "model_id", name=op.f("pk_activations")),
    )
    op.execute(_STORED_MODELS)


def downgrade() -> None:
    op.drop_table("activations")
    op.drop_column("recordings", "overruled")
