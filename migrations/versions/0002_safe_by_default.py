"""The ceiling on false accepts, held models, what training finds, and rows set aside."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _new_columns() -> dict[str, list[sa.Column]]:
    """Each is null or has a default, so that stored rows mean what they did."""
    return {
        "galleries": [
            sa.Column("max_far", sa.Double()),
            sa.Column("return_origins", sa.JSON(), nullable=False, server_default="[]"),
            sa.Column("confirmed_attempts", sa.Integer(), nullable=False, server_default="0"),
            sa.Column("confirmed_rejected", sa.Integer(), nullable=False, server_default="0"),
            sa.Column("calibration_counter", sa.Integer(), nullable=False, server_default="0"),
        ],
        "models": [
            sa.Column("max_far", sa.Double()),
            sa.Column("activate", sa.String(), nullable=False, server_default="always"),
            sa.Column("held", sa.String()),
            sa.Column("calibration", sa.LargeBinary()),
        ],
        "people": [
            sa.Column("damaged", sa.String()),
            sa.Column("key_lost", sa.Boolean(), nullable=False, server_default=sa.false()),
        ],
        "recordings": [
            sa.Column("matches_person", sa.Boolean()),
            sa.Column("damaged", sa.Boolean(), nullable=False, server_default=sa.false()),
        ],
    }


def _link(table: str, column: str, parent: str, ondelete: str = "CASCADE") -> sa.Constraint:
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [f"{parent}.id"], name=name, ondelete=ondelete)


def _index(table: str, column: str) -> None:
    op.create_index(op.f(f"ix_{table}_{column}"), table, [column])


def _of_model_and_person(table: str, *columns: sa.Column) -> None:
    op.create_table(
        table,
        sa.Column("model_id", sa.String(), nullable=False),
        sa.Column("person_id", sa.String(), nullable=False),
        *columns,
        _link(table, "model_id", "models"),
        _link(table, "person_id", "people"),
        sa.PrimaryKeyConstraint("model_id", "person_id", name=op.f(f"pk_{table}")),
    )
    _index(table, "person_id")


def upgrade() -> None:
    for table, columns in _new_columns().items():
        for column in columns:
            op.add_column(table, column)
    op.create_table(
        "left_out",
        sa.Column("model_id", sa.String(), nullable=False),
        sa.Column("recording_id", sa.String(), nullable=False),
        sa.Column("kind", sa.String(), nullable=False),
        sa.Column("other_person_id", sa.String()),
        _link("left_out", "model_id", "models"),
        _link("left_out", "recording_id", "recordings"),
        _link("left_out", "other_person_id", "people", "SET NULL"),
        sa.PrimaryKeyConstraint("model_id", "recording_id", name=op.f("pk_left_out")),
    )
    _index("left_out", "recording_id")
    _index("left_out", "other_person_id")
    _of_model_and_person(
        "impostor_scores",
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("scores", sa.LargeBinary(), nullable=False),
    )
    _of_model_and_person("easily_matched")


def downgrade() -> None:
    for table in ("easily_matched", "impostor_scores", "left_out"):
        op.drop_table(table)
    for table, columns in _new_columns().items():
        for column in columns:
            op.drop_column(table, column.name)
