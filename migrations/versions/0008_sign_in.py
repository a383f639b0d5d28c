"""OpenID Connect clients, sign-ins, signing keys and recovery codes."""

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    pass
