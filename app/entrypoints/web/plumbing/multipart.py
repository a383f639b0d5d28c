"""Splits a multipart body in memory. Starlette's parser would spool EEG to disk, unencrypted."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from io import BytesIO

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from core.common.errors import InvalidRequest, TooLarge
from core.signal.limits import MAX_PARTS


@dataclass
class Part:
    name: str = ""
    file_name: str | None = None
    # It grows in place, and hands its bytes over without a copy.
    content: BytesIO = field(default_factory=BytesIO)


class _Collector:
    def __init__(self) -> None:
        self.parts: list[Part] = []
        self.complete = False
        self._header = self._value = b""

    def begin_part(self) -> None:
        if len(self.parts) == MAX_PARTS:
            raise TooLarge(f"A request may have {MAX_PARTS} parts. Send one recording at a time.")
        self.parts.append(Part())

    def add_header(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def add_value(self, data: bytes, start: int, end: int) -> None:
        self._value += data[start:end]

    def end_header(self) -> None:
        if self._header.lower() == b"content-disposition":
            options = parse_options_header(self._value)[1]
            self.parts[-1].name = options.get(b"name", b"").decode(errors="replace")
            if b"filename" in options:
                self.parts[-1].file_name = options[b"filename"].decode(errors="replace")
        self._header = self._value = b""

    def add_data(self, data: bytes, start: int, end: int) -> None:
        self.parts[-1].content.write(memoryview(data)[start:end])

    def end(self) -> None:
        self.complete = True


class Splitter:
    def __init__(self, boundary: bytes) -> None:
        self._collector = collector = _Collector()
        with _refusing_malformed():
            self._parser = MultipartParser(
                boundary,
                {
                    "on_part_begin": collector.begin_part,
                    "on_header_field": collector.add_header,
                    "on_header_value": collector.add_value,
                    "on_header_end": collector.end_header,
                    "on_part_data": collector.add_data,
                    "on_end": collector.end,
                },
            )

    def write(self, chunk: bytes) -> None:
        with _refusing_malformed():
            self._parser.write(chunk)

    def finish(self) -> list[Part]:
        if not self._collector.complete:
            raise InvalidRequest("The multipart body ends early. Send the recording again.")
        return self._collector.parts


@contextmanager
def _refusing_malformed() -> Iterator[None]:
    try:
        yield
    except (FormParserError, ValueError):
        raise InvalidRequest("The multipart body is malformed.") from None
