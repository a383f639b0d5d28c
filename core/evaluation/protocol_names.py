"""Checks that each person of a protocol has one name, and each name one person."""

import re
import unicodedata
from collections.abc import Iterable

from ..common.errors import InvalidRequest
from .protocol_table import Line

_SAVE_AGAIN = "Save the file as CSV UTF-8, or name its code page with --encoding."


def check_names(lines: list[Line], name: str) -> list[str]:
    """Refuses names that were lost or split on the way into the file. Gives warnings."""
    people = {line.cells["person"] for line in lines}
    for line in lines:
        person, where = line.cells["person"], f"{name}, line {line.number}"
        if "\ufffd" in person + line.cells.get("session", "") or re.fullmatch(r"\?[?\s]+", person):
            raise InvalidRequest(
                f"{where}: a stray byte or a wrong encoding has spoiled the person {person!r} or "
                f"their session. {_SAVE_AGAIN}"
            )
        if line.guessed and (near := people & _without_stray_byte(person, line.guessed)):
            raise InvalidRequest(
                f"{where}: {person!r} differs from {min(near)!r} by one stray byte. Remove it. "
                "If they are two people, save the file as CSV UTF-8."
            )
    check_spellings(people, name)
    return _guess_warnings(lines, name)


def check_spellings(people: Iterable[str], name: str) -> None:
    spellings: dict[str, str] = {}
    for person in sorted(people):
        if (other := spellings.setdefault(_appearance(person), person)) != person:
            how = "case" if other.casefold() == person.casefold() else "look-alike characters"
            raise InvalidRequest(
                f"{name}: {other!r} and {person!r} differ only in {how}. "
                "Spell one person one way, and give two people different names."
            )


def _appearance(person: str) -> str:
    plain = unicodedata.normalize("NFKC", person).casefold()
    return re.sub("[\u2010-\u2015\u2212]", "-", re.sub("[\u200c\u200d]", "", plain)).replace(
        "’", "'"
    )


def _without_stray_byte(person: str, page: str) -> set[str]:
    """In a Cyrillic or Asian name every letter is beyond ASCII, and one more makes another name."""
    beyond = [at for at, letter in enumerate(person) if not letter.isascii()]
    suspects = beyond if page == "cp1252" or len(beyond) == 1 else []
    suspects += [at for at in beyond if not person[at].isalpha()]
    return {(person[:at] + person[at + 1 :]).strip() for at in suspects}


def _guess_warnings(lines: list[Line], name: str) -> list[str]:
    for line in lines:
        for cell in (line.cells["person"], line.cells.get("session", "")):
            if line.guessed and not cell.isascii():
                return [
                    f"{name} is not UTF-8, so its encoding was guessed: {line.guessed}. Line "
                    f"{line.number} then reads {cell!r}. If that is wrong: {_SAVE_AGAIN}"
                ]
    return []
