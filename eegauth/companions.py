"""The other files of a recording that is saved in several: BrainVision, EEGLAB, Enobio."""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

_PARTS_OF = {
    ".vhdr": (".eeg", ".dat", ".seg", ".vmrk"),
    ".ahdr": (".eeg", ".dat", ".amrk"),
    ".set": (".fdt", ".dat"),
    ".easy": (".info",),
}
_REFERENCE = re.compile(rb"(?:Data|Marker)File\s*=(?:.*[/\\])?([^\r\n]+)", re.I)
_HEADER_BYTES = 2**16
_MAT_BYTES = 2**26
_MAT_HEADER_BYTES = 128
_MAT_COMPRESSED = 15


def with_companions(path: Path) -> list[Path]:
    """`path` first. Nothing outside its folder is taken, whatever a header names."""
    stem, suffix = _split(path.name)
    kinds = [kind for kind, parts in _PARTS_OF.items() if suffix in (kind, *parts)]
    if not kinds or not path.is_file():
        return [path]
    beside = {file: _split(file.name) for file in sorted(path.parent.iterdir()) if file.is_file()}
    for kind in kinds:
        own = [f for f, (s, end) in beside.items() if s == stem and end in (kind, *_PARTS_OF[kind])]
        headers = [file for file in (path, *own) if beside[file][1] == kind]
        if not headers:
            continue
        if kind in (".vhdr", ".ahdr"):
            lacking = set(_PARTS_OF[kind]) - {beside[file][1] for file in own}
            named = {name for name in _references(headers[0]) if name[1] in lacking}
            own += [file for file, name in beside.items() if name in named]
        if kind == ".set" and len(own) == 1:
            own += _named_in(headers[0], [f for f, (_, end) in beside.items() if end == ".fdt"])
        return list(dict.fromkeys([path, *own]))
    return [path]


def _references(header: Path) -> set[tuple[str, str]]:
    with header.open("rb") as file:
        text = file.read(_HEADER_BYTES)
    if b"\0" in text:
        text = text.decode("utf-16", errors="replace").encode()
    return {
        _split(name.decode(encoding, errors="replace").strip(' \t"'))
        for name in _REFERENCE.findall(text)
        for encoding in ("utf-8", "cp1252")
    }


def _named_in(header: Path, candidates: list[Path]) -> list[Path]:
    """The data file of a .set that was renamed: it still holds that file's name, as text."""
    if not candidates:
        return []
    with header.open("rb") as file:
        blocks = [block.replace(b"\0", b"").lower() for block in _mat_blocks(file.read(_MAT_BYTES))]
    named = [
        file
        for file in candidates
        for encoding in ("utf-8", "utf-16-le")
        if any(
            file.name.encode(encoding, "replace").replace(b"\0", b"").lower() in block
            for block in blocks
        )
    ]
    return sorted(named, key=lambda file: len(file.name))[-1:]  # "1.fdt" is also in "11.fdt"


def _mat_blocks(data: bytes) -> Iterator[bytes]:
    """A MATLAB file as it is, then its compressed variables."""
    yield data
    at, room = _MAT_HEADER_BYTES, _MAT_BYTES
    while at + 8 <= len(data) and room > 0:
        kind, size = struct.unpack_from("<II", data, at)
        if kind != _MAT_COMPRESSED:
            return
        try:
            block = zlib.decompressobj().decompress(data[at + 8 : at + 8 + size], room)
        except zlib.error:
            return
        yield block
        at, room = at + 8 + size, room - len(block)


def _split(name: str) -> tuple[str, str]:
    plain = Path(name.lower().removesuffix(".gz"))
    return plain.stem, plain.suffix
