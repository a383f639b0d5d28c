"""The other files of a recording that is saved in several: BrainVision and EEGLAB."""

import re
from pathlib import Path

_PARTS_OF = {".vhdr": (".eeg", ".dat", ".seg", ".vmrk"), ".set": (".fdt", ".dat")}
_REFERENCE = re.compile(rb"(?:Data|Marker)File\s*=(?:.*[/\\])?([^\r\n]+)", re.I)
_HEADER_BYTES = 2**16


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
        if kind == ".vhdr":
            lacking = set(_PARTS_OF[kind]) - {beside[file][1] for file in own}
            named = {name for name in _references(headers[0]) if name[1] in lacking}
            own += [file for file, name in beside.items() if name in named]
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


def _split(name: str) -> tuple[str, str]:
    plain = Path(name.lower().removesuffix(".gz"))
    return plain.stem, plain.suffix
