from sqlalchemy.orm import Mapped, mapped_column

from app.platform.db.base import Table


class Keyring(Table):
    """One row, by which a master key is recognised before it is used."""

    __tablename__ = "keyring"

    id: Mapped[int] = mapped_column(primary_key=True, autoincrement=False, default=1)
    salt: Mapped[bytes]
    seal: Mapped[bytes]
