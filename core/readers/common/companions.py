"""The files that belong with a recording on the caller's own disk. Standard library only."""

import re
from pathlib import Path

from core.readers.common.text import open_text

_FAMILIES = (
    (".vhdr", (".eeg", ".dat", ".seg", ".vmrk")),
    (".set", (".fdt", ".dat")),
)
_NAMED_FILE = re.compile(r"^\s*(?:DataFile|MarkerFile)\s*=(.+)$", re.I | re.M)
_HEADER_BYTES = 2**16


def with_companions(path: Path) -> list[Path]:
    """`path`, then the other files of its recording. Only its own folder is searched."""
    for header_suffix, suffixes in _FAMILIES:
        if _suffix(path) not in (header_suffix, *suffixes) or not path.is_file():
            continue
        folder = sorted(
            file for file in path.parent.iterdir() if _suffix(file) in (header_suffix, *suffixes)
        )
        namesakes = [file for file in folder if _stem(file) == _stem(path) and file.is_file()]
        header = next((file for file in (path, *namesakes) if _suffix(file) == header_suffix), None)
        if header is None:
            continue
        found = [path, *namesakes]
        if header_suffix == ".vhdr":
            found += _named_by(header, folder, found)
        return list(dict.fromkeys(found))
    return [path]


def base_name(name: str) -> str:
    """The last part of a path as any system writes it, for comparing names."""
    return re.split(r"[/\\]", name.strip().strip('"'))[-1].lower().removesuffix(".gz")


def _named_by(header: Path, folder: list[Path], found: list[Path]) -> list[Path]:
    """The files that a BrainVision header names, where none of their kind shares its own name."""
    with header.open("rb") as file:
        names = {
            base_name(n) for n in _NAMED_FILE.findall(open_text(file.read(_HEADER_BYTES)).read())
        }
    kinds = {_suffix(file) for file in found}
    return [
        f for f in folder if base_name(f.name) in names and _suffix(f) not in kinds and f.is_file()
    ]


def _suffix(path: Path) -> str:
    return Path(base_name(path.name)).suffix


def _stem(path: Path) -> str:
    return Path(base_name(path.name)).stem
