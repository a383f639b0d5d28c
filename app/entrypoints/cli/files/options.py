"""The options with which `enroll` and `evaluate` split a table of several people."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from core.common.errors import InvalidRequest

if TYPE_CHECKING:
    from core.evaluation.protocol_split import Split

_PANEL = "Tables of several people"

PersonColumn = Annotated[
    str | None,
    Option(metavar="HEADING", help="The column that names the person.", rich_help_panel=_PANEL),
]
SessionColumn = Annotated[
    str | None,
    Option(metavar="HEADING", help="The column that names the sitting.", rich_help_panel=_PANEL),
]


def split_from(person: str | None, session: str | None) -> "Split | None":
    if session and not person:
        raise InvalidRequest("--session-column needs --person-column.")
    if not person:
        return None
    from core.evaluation.protocol_split import Split

    return Split(person, session)
