"""The files that belong with a recording that is saved in several: BrainVision, EEGLAB, Enobio."""

import re
import struct
import zlib
from contextlib import suppress
from pathlib import Path

from ..common.text import base_name, open_text

_FAMILIES = (
    (".vhdr", (".eeg", ".dat", ".seg", ".vmrk")),
    (".ahdr", (".eeg", ".dat", ".amrk")),
    (".set", (".fdt", ".dat")),
    (".easy", (".info",)),
)
_NAMED_FILE = re.compile(r"^\s*(?:DataFile|MarkerFile)\s*=(.+)$", re.I | re.M)
_HEADER_BYTES = 2**16
_SET_BYTES = 2**26
_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED = 15


def with_companions(path: Path) -> list[Path]:
    """`path`, then the other files of its recording. Only its own folder is searched."""
    for header_suffix, suffixes in _FAMILIES:
        if _suffix(path) not in (header_suffix, *suffixes) or not path.is_file():
            continue
        folder = sorted(
            file for file in path.parent.iterdir() if _suffix(file) in (header_suffix, *suffixes)
        )
        same_stem = [file for file in folder if _stem(file) == _stem(path) and file.is_file()]
        header = next((file for file in (path, *same_stem) if _suffix(file) == header_suffix), None)
        if header is None:
            continue
        found = [path, *same_stem]
        # Files get renamed, so one of a kind that has no namesake may be named in the header.
        kinds = {_suffix(file) for file in found}
        if unmatched := [file for file in folder if _suffix(file) not in kinds and file.is_file()]:
            found += (_named_in_set if header_suffix == ".set" else _named_in_text)(
                header, unmatched
            )
        return list(dict.fromkeys(found))
    return [path]


def _named_in_text(header: Path, files: list[Path]) -> list[Path]:
    with header.open("rb") as file:
        text = open_text(file.read(_HEADER_BYTES)).read()
    names = {base_name(name) for name in _NAMED_FILE.findall(text)}
    return [file for file in files if base_name(file.name) in names]


def _named_in_set(header: Path, files: list[Path]) -> list[Path]:
    """The file whose name occurs in the .set; the longest, since one name can end another."""
    with header.open("rb") as file:
        content = _inflated(file.read(_SET_BYTES)).lower()
    named = [
        file
        for file in files
        if any(
            base_name(file.name).encode(code, "replace") in content
            for code in ("utf-8", "utf-16-le")
        )
    ]
    return sorted(named, key=lambda file: len(file.name))[-1:]


def _inflated(mat: bytes) -> bytes:
    """A MAT-file, followed by what its compressed variables hold."""
    content, start = bytearray(mat), _MAT_HEADER_BYTES
    while start + 8 <= len(mat) and len(content) < 2 * _SET_BYTES:
        kind, size = struct.unpack_from("<II", mat, start)
        if kind != _MAT_COMPRESSED:
            break
        with suppress(zlib.error):
            content += zlib.decompressobj().decompress(
                mat[start + 8 : start + 8 + size], _SET_BYTES
            )
        start += 8 + size
    return bytes(content)


def _suffix(path: Path) -> str:
    return Path(base_name(path.name)).suffix


def _stem(path: Path) -> str:
    return Path(base_name(path.name)).stem
