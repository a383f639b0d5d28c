"""The wiring and signal scale of a gallery."""

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    pass
