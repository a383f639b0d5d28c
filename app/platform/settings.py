"""The EEGAUTH_* environment variables of the server."""

from pathlib import Path

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.platform.errors import CannotStart


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="EEGAUTH_", env_ignore_empty=True)

    home: Path = Field(default_factory=lambda: user_data_path("eegauth", appauthor=False))
    database_url: str | None = Field(default=None, repr=False)
    admin_key: SecretStr | None = None
    master_key: SecretStr | None = None
    new_master_key: SecretStr | None = None
    dask_scheduler: str | None = None
    training_jobs: int | None = Field(default=None, ge=1)
    max_requests: int = Field(default=128, ge=1)
    header_seconds: float = Field(default=10, gt=0)
    stall_seconds: float = Field(default=20, gt=0)
    training_stall_seconds: float = Field(default=900, gt=0)
    capture_seconds: float = Field(default=600, gt=0)
    max_captures: int = Field(default=1000, ge=1)
    public_url: str | None = Field(default=None, pattern=r"^https?://[^\s?#]+$")
    keep_models: int | None = Field(default=None, ge=1)
    keep_audit_days: float | None = Field(default=None, gt=0)

    @field_validator("admin_key", "master_key", "new_master_key")
    @classmethod
    def _trimmed(cls, secret: SecretStr | None) -> SecretStr | None:
        """Secrets that come from files often end in a line break."""
        if secret is None:
            return None
        if not (text := secret.get_secret_value().strip()):
            raise ValueError("must not be blank")
        return SecretStr(text)

    def ensure_home(self) -> Path:
        home = self.home.expanduser()
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise CannotStart(f"Cannot create EEGAUTH_HOME {home}: {error.strerror}.") from error
        return home


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        cause = fault["msg"].removeprefix("Value error, ")
        raise CannotStart(f"EEGAUTH_{str(fault['loc'][0]).upper()}: {cause}.") from None
