"""Finding the EEG recordings of a BIDS folder."""

import re
from pathlib import Path

# One file stands for each recording; the readers find its companions (.eeg, .vmrk, .fdt).
_RECORDING = re.compile(
    r"sub-.*_eeg\.(edf|bdf|vhdr|set|fif|gdf|xdf|ahdr|cnt|mff|cdt)(\.gz)?", re.IGNORECASE
)

Found = tuple[Path, str, str | None]
"""A recording's path, person and session."""


def find_recordings(root: Path) -> list[Found]:
    """Each raw recording, such as (..., "sub-01", "ses-2").

    The session is None in a set without session folders. Numbers sort by value.
    """
    found: list[Found] = []
    for path in [*root.glob("sub-*/eeg/*"), *root.glob("sub-*/ses-*/eeg/*")]:
        if _RECORDING.fullmatch(path.name):
            person, *session = path.relative_to(root).parts[:-2]
            found.append((path, person, session[0] if session else None))
    return sorted(found, key=lambda entry: natural_order(entry[0].relative_to(root).as_posix()))


def natural_order(text: str) -> list[str | int]:
    return [int(part) if i % 2 else part for i, part in enumerate(re.split(r"(\d+)", text))]
