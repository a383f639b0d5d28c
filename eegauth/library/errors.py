"""The library's own refusals and warnings, beside those that it shares with the server."""

import warnings
from typing import Any

from sklearn.exceptions import NotFittedError

from eegauth._bundled.core.common.errors import EegAuthError, InvalidRequest


class NotFitted(EegAuthError, NotFittedError):
    code = "no_model"


class UnknownPerson(EegAuthError):
    code = "unknown_person"


class UnreadableModel(EegAuthError):
    """A file that `Recognizer.load` cannot open."""

    code = "unreadable_model"


class EegAuthWarning(UserWarning):
    """The work went on, but something was left out or should not be relied on."""


def check_type(kind: Any, in_words: str, **arguments: Any) -> None:
    for name, value in arguments.items():
        if not isinstance(value, kind):
            raise InvalidRequest(f"`{name}` must be {in_words}, not {type(value).__name__}.")


def warn(message: str, stacklevel: int = 3) -> None:
    warnings.warn(message, EegAuthWarning, stacklevel)
