"""Bounds on one recording, set above real use: an hour of 64 channels at 500 Hz fits."""

from ..common.errors import TooLarge, UnreadableRecording

MAX_UPLOAD_BYTES = 512 * 2**20
MAX_UNPACKED_BYTES = 2**30
MAX_PACKING_RATIO = 200
"""Real recordings compress far less. It applies past the first 64 MiB."""
MAX_PARTS = 32
MAX_COLUMNS = 1024
"""Signals of any kind in one file."""
MAX_CHANNELS = 300
"""EEG channels."""
MIN_SFREQ = 90.0
"""Twice the highest frequency that recognition uses."""
MAX_SFREQ = 20_000.0
MAX_SECONDS = 4 * 3600
MAX_SAMPLES = 2**27
"""Over all EEG channels."""
MAX_LENGTH = 2**24
"""Samples of one channel."""
MAX_BREAKS = 2**17
MAX_JSON_BYTES = 64 * 2**20
"""Lower than other files: parsed JSON takes many times its size."""


def check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise TooLarge(f"{what} is over the limit of {limit >> 20} MiB. Send a shorter recording.")


def unpacked_limit(packed_bytes: int) -> int:
    return min(MAX_UNPACKED_BYTES, max(64 * 2**20, MAX_PACKING_RATIO * packed_bytes))


def check_breaks(n_breaks: int) -> None:
    if n_breaks > MAX_BREAKS:
        raise TooLarge(f"The recording has over {MAX_BREAKS:,} gaps. Send an unbroken stretch.")


def check_columns(n_columns: int) -> None:
    if n_columns > MAX_COLUMNS:
        raise TooLarge(
            f"The file has {n_columns} signals; the limit is {MAX_COLUMNS}. Export the EEG alone."
        )


def check_size(n_channels: int, n_samples: int) -> None:
    if n_channels > MAX_CHANNELS:
        raise TooLarge(f"The recording has {n_channels} channels; the limit is {MAX_CHANNELS}.")
    if n_samples > MAX_LENGTH or n_channels * n_samples > MAX_SAMPLES:
        raise TooLarge(
            f"The recording is over the limit of {MAX_LENGTH:,} samples a channel and "
            f"{MAX_SAMPLES:,} in all. Send a shorter recording."
        )


def check_signal(n_channels: int, n_samples: int, sfreq: float) -> None:
    """Refuse a recording of this shape, if it is past a limit, before its samples are decoded."""
    if not 0 < sfreq < float("inf"):
        raise UnreadableRecording("The file states no valid sampling rate. Give `sfreq`.")
    if sfreq < MIN_SFREQ:
        raise UnreadableRecording(
            f"The signal is sampled at {sfreq:.3g} Hz; at least {MIN_SFREQ:g} Hz is needed. "
            "Export the raw EEG at the device's full rate."
        )
    if sfreq > MAX_SFREQ:
        raise TooLarge(f"The signal is sampled at {sfreq:.6g} Hz; the limit is {MAX_SFREQ:g} Hz.")
    check_size(n_channels, n_samples)
    check_seconds(n_samples / sfreq)


def check_seconds(seconds: float) -> None:
    if seconds > MAX_SECONDS:
        raise TooLarge(
            f"The recording lasts {seconds:.0f} s; the limit is {MAX_SECONDS} s. Send a part of it."
        )
