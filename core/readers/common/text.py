"""Text in whatever encoding it was saved."""

import codecs
import io
import re

from ...common.errors import InvalidRequest

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SNIFF_BYTES = 2**16


def open_text(data: bytes) -> io.TextIOWrapper:
    """A stream that decodes as it is read, with every kind of line end as a newline."""
    return io.TextIOWrapper(io.BytesIO(data), _encoding(data[:_SNIFF_BYTES]), errors="replace")


def opening(data: bytes) -> str:
    """The first characters, by which a text format is recognised."""
    return open_text(data[:4096]).read().lstrip("\ufeff \t\n")


def as_utf8(data: bytes) -> bytes:
    """Without a byte-order mark; the same bytes where they are that already."""
    if _encoding(data[:_SNIFF_BYTES]) == "utf-8":
        return data
    return open_text(data).read().lstrip("\ufeff").encode()


def as_stated(data: bytes, encoding: str) -> str:
    try:
        return re.sub(r"\r\n?", "\n", data.decode(encoding))
    except LookupError:
        raise InvalidRequest(f"Unknown encoding {encoding!r}. Try cp1251, gbk or cp932.") from None
    except UnicodeError:
        raise InvalidRequest(f"The file is not in the encoding {encoding}.") from None


def count_lines(data: bytes) -> int:
    return max(data.count(b"\n"), data.count(b"\r"))


def count_runs(data: bytes, separators: str) -> int:
    """The stretches of text between any of these ASCII characters: filled lines, or cells."""
    import numpy as np

    encoding = _encoding(data[:_SNIFF_BYTES])
    width = 4 if "32" in encoding else 2 if "16" in encoding else 1
    order = ">" if encoding.endswith("be") or data.startswith((b"\xfe\xff", b"\0\0")) else "<"
    units = np.frombuffer(data, f"{order}u{width}", len(data) // width)
    n_runs = 1
    for start in range(0, len(units), _SNIFF_BYTES):
        block = units[start : start + _SNIFF_BYTES + 1]
        parts = np.logical_or.reduce([block == code for code in set(separators.encode())])
        n_runs += int(np.count_nonzero(parts[:-1] > parts[1:]))
    return n_runs


def decode_field(field: bytes) -> str:
    """A fixed-width header field, which ought to be ASCII and often is not."""
    field = field.partition(b"\0")[0].strip()
    try:
        return field.decode()
    except UnicodeDecodeError:
        return field.decode("latin-1")


def base_name(name: str) -> str:
    """The last part of a path as any system writes it, for comparing names."""
    return re.split(r"[/\\]", name.strip().strip('"'))[-1].lower().removesuffix(".gz")


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:512]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > 0.4 * len(start):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        # Numbers and site names are ASCII in every legacy code page, so any one of them will do.
        return "cp1252"
    return "utf-8"
