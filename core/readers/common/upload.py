"""The files of one recording, unpacked in memory. Their names are never used as paths."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO, NamedTuple

from ...common.errors import TooLarge, UnreadableRecording
from ...signal import limits
from ...signal.electrodes import tidy
from .text import base_name

_GZIP = b"\x1f\x8b\x08"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_ZIP_ENTRY = b"PK\x01\x02"
_MAX_ZIP_ENTRIES = 1024
_MAX_NESTING = 3
_BLOCK = 2**20
_SYSTEM_FILE = re.compile(r"(^|/)(__MACOSX/|\.[^./]|Thumbs\.db$|desktop\.ini$)", re.I)


class Part(NamedTuple):
    name: str
    data: bytes

    @property
    def path(self) -> PurePosixPath:
        return PurePosixPath(base_name(self.name))


@dataclass(frozen=True)
class Upload:
    main: Part
    others: Sequence[Part] = ()

    @property
    def data(self) -> bytes:
        return self.main.data

    def companion(self, named: str, suffixes: Sequence[str]) -> bytes | None:
        """The part that the header names or, as files get renamed, the only one of its kind."""
        of_kind = [part for part in self.others if part.path.suffix in suffixes]
        for found in (
            [part for part in self.others if part.path.name == base_name(named)],
            [part for part in of_kind if part.path.stem == self.main.path.stem],
            of_kind,
        ):
            if len(found) == 1:
                return found[0].data
        return None

    def missing(self, named: str, suffixes: Sequence[str]) -> UnreadableRecording:
        """Names the missing part only with what the caller sent: a header can name a person."""
        wanted = PurePosixPath(base_name(named))
        suffix = wanted.suffix if wanted.suffix in suffixes else suffixes[0]
        stem = tidy(PurePosixPath(self.main.name.replace("\\", "/")).stem)
        name = f"{stem}{suffix}" if wanted.stem == stem.lower() else f"the {suffix} file"
        return UnreadableRecording(
            f"The header came without its data, {name}. Send them together, as several "
            "`file` parts or in one zip."
        )


def unpack(parts: Sequence[tuple[str, bytes]]) -> list[Part]:
    """Every file among the parts, out of any gzip or zip around it."""
    size = sum(len(data) for _, data in parts)
    limits.check_bytes(size, limits.MAX_UPLOAD_BYTES, "The upload")
    unpacker = _Unpacker(limits.unpacked_limit(size))
    files = []
    for name, data in parts:
        for file in unpacker.files(Part(name, data), depth=0):
            files.append(file)
            if len(files) > limits.MAX_PARTS:
                raise _too_many_files()
    return files


def is_workbook(data: bytes) -> bool:
    """An .xlsx is a zip that stays packed."""
    if not data.startswith(_ZIP) or data.count(_ZIP_ENTRY) > _MAX_ZIP_ENTRIES:
        return False
    try:
        return "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    except Exception:  # unpacking it will say what is wrong
        return False


def zip_members(data: bytes, limit: int) -> tuple[zipfile.ZipFile, list[zipfile.ZipInfo]]:
    """An archive and its files, once their number and stated sizes are within the limits."""
    if data.count(_ZIP_ENTRY) > _MAX_ZIP_ENTRIES:  # ZipFile makes an object of each at once
        raise _too_many_files()
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [
        m for m in archive.infolist() if not m.is_dir() and not _SYSTEM_FILE.search(m.filename)
    ]
    limits.check_bytes(sum(member.file_size for member in members), limit, "Unpacked, the zip")
    # Python inflates the other methods without a bound on each step.
    plain = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
    if any(m.flag_bits & 1 or m.compress_type not in plain for m in members):
        raise UnreadableRecording(
            "The zip is encrypted or unusually compressed. Send an ordinary (deflate) zip."
        )
    return archive, members


class _Unpacker:
    def __init__(self, limit: int) -> None:
        self._limit, self._spent = limit, 0

    def files(self, part: Part, depth: int) -> Iterator[Part]:
        if not part.data.startswith((_GZIP, *_ZIP)) or is_workbook(part.data):
            yield part
            return
        if depth == _MAX_NESTING:
            raise UnreadableRecording("Archives are nested too deeply. Send the recording itself.")
        try:
            inner = self._contents(part)
        except (TooLarge, UnreadableRecording):
            raise
        except Exception as error:  # zipfile and gzip raise a dozen kinds
            raise UnreadableRecording(
                "The gzip or zip archive is damaged or was cut short. Pack it again."
            ) from error
        for file in inner:
            yield from self.files(file, depth + 1)

    def _contents(self, part: Part) -> list[Part]:
        if part.data.startswith(_GZIP):
            stream = gzip.GzipFile(fileobj=io.BytesIO(part.data))
            return [Part(re.sub(r"(?i)\.gz$", "", part.name), self._inflate(stream))]
        archive, members = zip_members(part.data, self._limit)
        if any(member.filename in ("[Content_Types].xml", "mimetype") for member in members):
            raise UnreadableRecording(
                "This office document is no Excel workbook. Save the sheet as .xlsx or CSV."
            )
        if len(members) > limits.MAX_PARTS:
            raise _too_many_files()
        return [Part(m.filename, self._inflate(archive.open(m))) for m in members]

    def _inflate(self, stream: IO[bytes] | gzip.GzipFile) -> bytes:
        """Measure first and keep nothing, so that a bomb costs one block of memory."""
        while block := stream.read(_BLOCK):
            self._spent += len(block)
            limits.check_bytes(self._spent, self._limit, "Unpacked, the upload")
        size = stream.tell()
        stream.seek(0)
        return stream.read(size)


def _too_many_files() -> TooLarge:
    return TooLarge(f"The upload holds over {limits.MAX_PARTS} files. Send one recording.")
