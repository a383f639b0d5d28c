"""Field types and shapes that several subjects share."""

from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

Item = TypeVar("Item")


def _addressable(name: str) -> str:
    if name != name.strip():
        raise ValueError("must not begin or end with a space")
    if name in (".", ".."):
        raise ValueError("cannot be used in a URL")
    return name


Text = Annotated[
    str, StringConstraints(min_length=1, max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")
]
"""Any one line of text."""
PersonName = Annotated[
    Text, AfterValidator(_addressable), Field(description="Your identifier for the person.")
]
GalleryName = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
Rate = Annotated[float, Field(gt=0, lt=1)]
Params = Annotated[
    dict[Text, bool | int | float | Text],
    Field(max_length=50, description="Parameters of the method and the feature set, by name."),
]


class Request(BaseModel):
    """A JSON body. A misspelt field is refused rather than ignored."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class FromRow(BaseModel):
    model_config = ConfigDict(from_attributes=True)


class Listing(BaseModel, Generic[Item]):
    items: list[Item]


class Page(Listing[Item], Generic[Item]):
    next: str | None = Field(description="Pass as `after` for the next page; null on the last.")
