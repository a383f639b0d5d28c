"""How a model's grade is shown wherever someone is about to rely on it."""

from app.entrypoints.cli.output import say

_MEANINGS = {
    "unfit": "This model is unfit to guard a login: it confuses people too often.",
    "unproven": "This model is unproven: it has seen too few people, or no second day.",
}
_STYLES = {"unfit": "bold red", "unproven": "yellow"}


def style_of_success(grade: str | None) -> str:
    """An unfit model's yes is not good news."""
    return "yellow" if grade == "unfit" else "green"


def caution(grade: str | None, *, stderr: bool = False) -> None:
    if grade in _MEANINGS:
        advice = "`eegauth models` says what would help."
        say(f"{_MEANINGS[grade]} {advice}", _STYLES[grade], stderr=stderr)
