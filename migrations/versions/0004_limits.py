"""Limits that pass from key to key, trial writes, and pruning of the audit trail."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_NOT_PRUNED = "NOT EXISTS (SELECT 1 FROM audit_pruning WHERE OLD.time < cutoff)"
_ALLOW_PRUNING = {
    "sqlite": [
        "DROP TRIGGER audit_no_delete",
        f"CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit WHEN {_NOT_PRUNED} "
        "BEGIN SELECT RAISE(ABORT, 'the audit trail is append-only'); END",
    ],
    "postgresql": [
        "DROP TRIGGER audit_append_only ON audit",
        "CREATE TRIGGER audit_append_only BEFORE UPDATE OR TRUNCATE ON audit "
        "FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse()",
        "CREATE OR REPLACE FUNCTION audit_refuse_unpruned() RETURNS trigger LANGUAGE plpgsql "
        f"AS $$ BEGIN IF {_NOT_PRUNED} THEN RAISE EXCEPTION 'the audit trail is append-only'; "
        "END IF; RETURN OLD; END $$",
        "CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit "
        "FOR EACH ROW EXECUTE FUNCTION audit_refuse_unpruned()",
    ],
}


def upgrade() -> None:
    op.add_column("api_keys", sa.Column("limited_by", sa.JSON(), nullable=True))
    op.add_column(
        "api_keys",
        sa.Column("new_people_only", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    op.create_table(
        "trial_writes",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("filler", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_trial_writes")),
    )
    op.create_table(
        "audit_pruning",
        sa.Column("cutoff", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("cutoff", name=op.f("pk_audit_pruning")),
    )
    for statement in _ALLOW_PRUNING[op.get_bind().dialect.name]:
        op.execute(statement)


def downgrade() -> None:
    """Only a restore goes down, and it drops the audit trail with its triggers next."""
    op.drop_column("api_keys", "new_people_only")
    op.drop_column("api_keys", "limited_by")
    op.drop_table("trial_writes")
    if op.get_bind().dialect.name == "sqlite":
        # SQLite alters no table while a trigger names one that is gone.
        op.execute("DROP TRIGGER audit_no_delete")
    op.drop_table("audit_pruning")
