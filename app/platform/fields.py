"""Field types and shapes that several subjects share."""

from typing import Annotated, Generic, TypeVar
from urllib.parse import urlsplit

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

Item = TypeVar("Item")


def _addressable(name: str) -> str:
    if name != name.strip():
        raise ValueError("must not begin or end with a space")
    if name in (".", ".."):
        raise ValueError("cannot be used in a URL")
    return name


def origin_of(url: str) -> str:
    """As a browser compares it: the scheme and host in lower case, and a port unless the usual."""
    parts = urlsplit(url)
    usual_port = {"http": 80, "https": 443}.get(parts.scheme)
    # Browsers and Python disagree on where the host ends when any of these comes into it.
    ambiguous = "@" in parts.netloc or "\\" in url or any(letter.isspace() for letter in url)
    if usual_port is None or not parts.hostname or ambiguous:
        raise ValueError("must be an address such as https://app.example.com")
    host = f"[{parts.hostname}]" if ":" in parts.hostname else parts.hostname
    return f"{parts.scheme}://{host}" + (
        "" if parts.port in (None, usual_port) else f":{parts.port}"
    )


def _bare_origin(url: str) -> str:
    parts = urlsplit(url)
    if parts.path.strip("/") or parts.query or parts.fragment or "*" in url:
        raise ValueError("must be one origin, such as https://app.example.com, with no path")
    return origin_of(url)


Text = Annotated[
    str, StringConstraints(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")
]
"""Any one line of text."""
PersonName = Annotated[
    Text, AfterValidator(_addressable), Field(description="Your identifier for the person.")
]
GalleryName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
Origin = Annotated[Text, AfterValidator(_bare_origin)]
Rate = Annotated[float, Field(gt=0, lt=1)]
Params = Annotated[
    dict[Text, bool | int | float | Text],
    Field(max_length=50, description="Parameters of the method and the feature set, by name."),
]
GRADES = (
    "`unfit`: the model cannot guard a login. `unproven`: too few people, or no second day. "
    "`measured`: its error rates span sessions."
)


class Request(BaseModel):
    """A JSON body. A misspelt field is refused rather than ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class FromRow(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Listing(BaseModel, Generic[Item]):
    items: list[Item]


class Page(Listing[Item], Generic[Item]):
    next: str | None = Field(description="Pass as `after` for the next page; null on the last.")
