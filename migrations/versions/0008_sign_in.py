"""OpenID Connect clients, sign-ins, signing keys and recovery codes."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.create_table(
        "oidc_clients",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("name", sa.String(), nullable=False),
        sa.Column("gallery", sa.String(), nullable=False),
        sa.Column("key_id", sa.String(), nullable=False),
        sa.Column("mode", sa.String(), nullable=False),
        sa.Column("redirect_uris", sa.JSON(), nullable=False),
        sa.Column("require_pkce", sa.Boolean(), nullable=False),
        sa.Column("secret_digest", sa.String(), nullable=False),
        sa.Column("wrapped_key", sa.LargeBinary(), nullable=False),
        sa.Column("upstream_issuer", sa.String(), nullable=False),
        sa.Column("upstream_client_id", sa.String(), nullable=False),
        sa.Column("upstream_secret", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        _belongs_to("oidc_clients", "gallery", "galleries.name"),
        _belongs_to("oidc_clients", "key_id", "api_keys.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_oidc_clients")),
    )
    op.create_table(
        "gallery_issuers",
        sa.Column("gallery", sa.String(), nullable=False),
        sa.Column("issuer", sa.String(), nullable=False),
        _belongs_to("gallery_issuers", "gallery", "galleries.name"),
        sa.PrimaryKeyConstraint("gallery", name=op.f("pk_gallery_issuers")),
    )
    op.create_table(
        "sign_ins",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("client_id", sa.String(), nullable=False),
        sa.Column("browser_digest", sa.String(), nullable=False),
        sa.Column("stage", sa.String(), nullable=False),
        sa.Column("person", sa.String(), nullable=True),
        sa.Column("captures", sa.JSON(), nullable=False),
        sa.Column("proof", sa.String(), nullable=True),
        sa.Column("acr", sa.String(), nullable=True),
        sa.Column("code_digest", sa.String(), nullable=True),
        sa.Column("token_digest", sa.String(), nullable=True),
        sa.Column("details", sa.LargeBinary(), nullable=False),
        sa.Column("created_at", sa.Double(), nullable=False),
        sa.Column("expires_at", sa.Double(), nullable=False),
        _belongs_to("sign_ins", "client_id", "oidc_clients.id"),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_sign_ins")),
        sa.UniqueConstraint("code_digest", name=op.f("uq_sign_ins_code_digest")),
        sa.UniqueConstraint("token_digest", name=op.f("uq_sign_ins_token_digest")),
    )
    for columns in (["client_id", "stage", "expires_at"], ["person"], ["expires_at"]):
        op.create_index(op.f(f"ix_sign_ins_{'_'.join(columns)}"), "sign_ins", columns)
    op.create_table(
        "signing_keys",
        sa.Column("id", sa.String(), nullable=False),
        sa.Column("public_jwk", sa.JSON(), nullable=False),
        sa.Column("wrapped_key", sa.LargeBinary(), nullable=False),
        sa.Column("private_pem", sa.LargeBinary(), nullable=False),
        sa.Column("signs_from", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_signing_keys")),
    )
    op.create_table(
        "recovery_codes",
        sa.Column("person_id", sa.String(), nullable=False),
        sa.Column("digests", sa.JSON(), nullable=False),
        sa.Column("issued_at", sa.Double(), nullable=False),
        sa.Column("failures", sa.Integer(), nullable=False),
        sa.Column("delayed_until", sa.Double(), nullable=True),
        _belongs_to("recovery_codes", "person_id", "people.id"),
        sa.PrimaryKeyConstraint("person_id", name=op.f("pk_recovery_codes")),
    )


def downgrade() -> None:
    for table in ("recovery_codes", "signing_keys", "sign_ins", "gallery_issuers", "oidc_clients"):
        op.drop_table(table)


def _belongs_to(table: str, column: str, parent: str) -> sa.ForeignKeyConstraint:
    name = op.f(f"fk_{table}_{column}")
    return sa.ForeignKeyConstraint([column], [parent], name=name, ondelete="CASCADE")
