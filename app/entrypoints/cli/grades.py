"""How a model's grade is shown wherever someone is about to rely on it."""

from app.entrypoints.cli.output import say
from app.entrypoints.cli.wording import in_command_words

_MEANINGS = {
    "unfit": "This model is unfit to guard a login.",
    "unproven": "This model is unproven: it has seen too few people, or no second day.",
}
_STYLES = {"unfit": "bold red", "unproven": "yellow"}


def style_of_success(grade: str | None) -> str:
    """An unfit model's yes is not good news."""
    return "yellow" if grade == "unfit" else "green"


def caution(grade: str | None, verdict: str | None = None, *, stderr: bool = False) -> None:
    if grade not in _MEANINGS:
        return
    text = f"{_MEANINGS[grade]} `eegauth models` says what would help."
    if verdict:
        text = f"Grade: {grade}. {in_command_words(verdict)}"
    say(text, _STYLES[grade], stderr=stderr)
