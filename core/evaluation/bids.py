"""Finding the EEG recordings of a BIDS folder. Needs only the standard library."""

import re
from pathlib import Path

# One file stands for each recording; the readers find its companions (.eeg, .vmrk, .fdt).
_RECORDING = re.compile(r"sub-.*_eeg\.(edf|bdf|vhdr|set|fif|gdf|xdf)(\.gz)?", re.IGNORECASE)


def find_recordings(root: Path) -> list[tuple[Path, str, str | None]]:
    """(path, person, session) of each raw recording, such as (..., "sub-01", "ses-2").

    The session is None in a set without session folders. Numbers sort by value.
    """
    found: list[tuple[Path, str, str | None]] = []
    for path in [*root.glob("sub-*/eeg/*"), *root.glob("sub-*/ses-*/eeg/*")]:
        if _RECORDING.fullmatch(path.name):
            person, *session = path.relative_to(root).parts[:-2]
            found.append((path, person, session[0] if session else None))
    return sorted(found, key=lambda entry: _natural_order(entry[0].relative_to(root).as_posix()))


def _natural_order(text: str) -> list[str | int]:
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", text))]
