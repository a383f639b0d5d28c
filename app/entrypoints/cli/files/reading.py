"""Reads a recording on this machine as the server would, with the client's formats added."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from core.common.errors import UnreadableRecording
from core.readers.reading import load_parts, read_recording
from core.signal.recording import Hints, Recording
from eegauth import ClientError, uploads
from eegauth.vendor_formats import vendor_file


def read_files(
    paths: Sequence[Path], hints: Hints, layout: Sequence[str] | None = None
) -> Recording:
    try:
        samples = uploads.converted(paths)
    except ClientError as error:
        raise UnreadableRecording(error.detail) from error
    if samples is None:
        return read_recording(load_parts(paths), hints, layout)
    vendor = next(filter(None, map(vendor_file, paths)))
    return replace(
        read_recording([samples], hints, layout), format=f"{vendor.format.name}, through MNE"
    )


def read_file(path: Path, hints: Hints, layout: Sequence[str] | None = None) -> Recording:
    return read_files([path], hints, layout)


def reader_hints(hints: uploads.Hints) -> Hints:
    names = hints.get("channel_names")
    return Hints(
        hints.get("device"), hints.get("sfreq"), tuple(names) if names else None, hints.get("unit")
    )
