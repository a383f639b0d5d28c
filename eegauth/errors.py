"""The one error that the client raises."""

from typing import Any


class ClientError(Exception):
    """A call failed. Branch on `code`; `detail` says what to do.

    `status` is the HTTP status, or None where no answer came. `extra` holds the other members of
    the server's problem document, such as `quality` or `retry_after`.
    """

    def __init__(
        self, code: str, detail: str, status: int | None = None, extra: dict[str, Any] | None = None
    ) -> None:
        super().__init__(code, detail, status, extra)
        self.code = code
        self.detail = detail
        self.status = status
        self.extra = extra or {}

    def __str__(self) -> str:
        return f"{self.detail} ({self.code})"
