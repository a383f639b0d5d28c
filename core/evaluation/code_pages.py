"""The text of a list of names, whichever code page a spreadsheet saved it in.

Detectors made for prose, such as charset-normalizer, misread many short lists of Western,
Chinese or Japanese names. This one asks of each code page whether the names come out in its
everyday letters, and whether the files that they name exist.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from ..readers.common.text import as_stated, open_text

_WESTERN = "cp1252"
_KOREAN, _CHINESE = "cp949", "gb18030"
_EVERYDAY_LEAD_BYTES = {
    _CHINESE: (*range(0xB0, 0xD8),),  # level 1 of GB 2312
    _KOREAN: (*range(0xB0, 0xC9),),  # the syllables of KS X 1001
    "cp932": (0x81, 0x82, 0x83, *range(0x88, 0x99)),  # kana, and level 1 of JIS X 0208
}
_EVERYDAY_WORDS = {
    _WESTERN: re.compile(
        r"(?<=[A-Za-z])[À-ÿŠšŽžŒœ’]{1,2}(?![^\0-\x7f])|(?<![^\0-\x7f])[À-ÿŠŽŒ]{1,2}(?=[A-Za-z])|\xa0"
    ),
    "cp1251": re.compile(
        r"(?<![^\W\d_])(?:(?:[Ѐ-ЯҐ]?[а-џґ]{2,})+|[Ѐ-ЯҐ][а-џґ]|[Ѐ-ЯҐ]++)++(?![^\W\d_])"
    ),
}
_KNOWN_BY_PATHS_ONLY = ("cp1250", "cp950", "cp1253", "cp1254", "cp1255", "cp1256", "mac_roman")
_KOREAN_SURNAMES = "김이박최정강조윤장임한오서신권황안송"
_ENOUGH_SYLLABLES = 8

_BEYOND_ASCII = re.compile(r"[^\0-\x7f]")
_STRAY = re.compile(r"[\udc80-\udcff]")
_CELL_BREAK = re.compile(r'[,;\t|"\r\n]')


@dataclass(frozen=True)
class Decoded:
    text: str
    guess: str | None = None
    """The code page, where the file is not UTF-8 and does not say what it is."""
    guessed_lines: frozenset[int] = field(default_factory=frozenset)
    """The numbers of the lines that the guess decided."""


def decode(data: bytes, is_file: Callable[[str], bool], encoding: str | None = None) -> Decoded:
    if encoding:
        return Decoded(as_stated(data, encoding))
    if (stream := open_text(data)).encoding.startswith(("utf-16", "utf-32")):
        return Decoded(stream.read())
    # Line by line: rows pasted from two sources must not turn one name into two people.
    lines = data.splitlines()
    if all(not _STRAY.search(_as_utf8(line)) for line in lines):
        return Decoded("\n".join(map(_as_utf8, lines)))
    page = _guess([line for line in lines if not _is_mostly_utf8(line)], is_file)
    texts = [_decode_line(line, page) for line in lines]
    guessed = (n for n, line in enumerate(lines, 1) if texts[n - 1] != _as_utf8(line))
    return Decoded("\n".join(texts), page, frozenset(guessed))


def _as_utf8(line: bytes) -> str:
    return line.decode("utf-8", "surrogateescape")


def _is_mostly_utf8(line: bytes) -> bool:
    """Such as UTF-8 with a no-break space that was pasted from a Windows program."""
    text = _as_utf8(line)
    return 2 * len(_STRAY.findall(text)) <= len(_BEYOND_ASCII.findall(text))


def _decode_line(line: bytes, page: str) -> str:
    text = _as_utf8(line)
    # One in forty short Chinese names is also valid UTF-8, of Greek or Cyrillic letters.
    by_chance = page in _EVERYDAY_LEAD_BYTES and not re.search(r"[\u3000-\ud7ff\ufeff]", text)
    if by_chance or not _is_mostly_utf8(line):
        return line.decode(page, "replace")
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode(_WESTERN, "replace"), text)


def _guess(lines: list[bytes], is_file: Callable[[str], bool]) -> str:
    data = b"\n".join(lines)

    def evidence(page: str) -> tuple[int, float]:
        text = data.decode(page, "replace")
        cells = [cell.strip() for cell in _CELL_BREAK.split(text) if not cell.isascii()]
        return sum(map(is_file, cells)), _everyday_share(text, page)

    # Korean is always everyday Chinese as well, and short Chinese sometimes Korean.
    syllables = set(_BEYOND_ASCII.findall(data.decode(_KOREAN, "replace")))
    korean_first = len(syllables) >= _ENOUGH_SYLLABLES or syllables & set(_KOREAN_SURNAMES)
    asian = (_KOREAN, _CHINESE) if korean_first else (_CHINESE, _KOREAN)
    return max((*_EVERYDAY_WORDS, *asian, "cp932", *_KNOWN_BY_PATHS_ONLY), key=evidence)


def _everyday_share(text: str, page: str) -> float:
    letters = _BEYOND_ASCII.findall(text)
    if page in _EVERYDAY_WORDS:
        everyday = sum(map(len, _EVERYDAY_WORDS[page].findall(text)))
    else:
        everyday = sum(_is_everyday(letter.encode(page, "replace"), page) for letter in letters)
    return everyday / max(len(letters), 1)


def _is_everyday(code: bytes, page: str) -> bool:
    in_standard = len(code) == 2 and (page == "cp932" or code[1] > 0xA0)
    return in_standard and code[0] in _EVERYDAY_LEAD_BYTES.get(page, ())
