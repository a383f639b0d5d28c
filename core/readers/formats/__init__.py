"""The registry of formats, and the choice among them.

A reader is a module with `recognises(data) -> bool`, which looks at a file's first bytes, and
`read(upload, hints) -> Recording`. Heavy libraries are imported when they are first needed.
"""

from types import ModuleType

from ...common.errors import UnreadableRecording
from ..common.upload import Part, Upload
from ..layouts import neuroelectrics
from ..local.endings import MOTION, SIDECAR, ending
from . import (
    brainvision,
    delimited,
    edf,
    fif,
    gdf,
    json_samples,
    matlab,
    numpy_files,
    openbci_sd,
    unsupported,
    workbook,
    xdf,
)

READERS: dict[str, ModuleType] = {
    "EDF or BDF": edf,
    "GDF": gdf,
    "FIF": fif,
    "XDF": xdf,
    "a MAT-file": matlab,
    "an Excel workbook": workbook,
    "BrainVision": brainvision,
    "NumPy": numpy_files,
    "an OpenBCI SD card's text": openbci_sd,
    "JSON": json_samples,
    "a text table": delimited,
}
"""In the order tried: the loosest signatures come last."""
MULTI_FILE = ("EEGLAB", "BrainVision", "NumPy", "Neuroelectrics")
"""By `Recording.format`."""

_HEADER_OF = {".eeg": ".vhdr", ".seg": ".vhdr", ".vmrk": ".vhdr", ".amrk": ".ahdr", ".fdt": ".set"}
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def recognise(files: list[Part]) -> tuple[str, Upload]:
    """The format and the main file; the others are its companions, or notes to be ignored."""
    candidates = [file for file in files if not ending(file.path.name, f"{SIDECAR}|{MOTION}")]
    candidates = candidates or [
        file for file in files if file.path.suffix not in (".vmrk", ".amrk")
    ]
    if len(candidates) > 1:
        candidates = [file for file in candidates if not neuroelectrics.is_info(file.data)]
    for format, reader in READERS.items():
        if reader is json_samples:  # the first that would take such a header for its own
            unsupported.refuse(files)
        found = [file for file in candidates if reader.recognises(file.data)]
        if reader is json_samples and len(candidates) > len(found):
            found = [file for file in found if b'"samples"' in file.data]
        if len(found) > 1 and reader is not numpy_files:
            raise UnreadableRecording(
                f"The upload holds {len(found)} files that are each {format}. "
                "Send one recording at a time."
            )
        if found:
            return format, Upload(found[0], [file for file in files if file is not found[0]])
    unsupported.refuse(files, last_resort=True)
    raise _unknown(files)


def _unknown(files: list[Part]) -> UnreadableRecording:
    if not any(file.data for file in files):
        return UnreadableRecording("The upload is empty. Send the recording's file.")
    if any(file.data.startswith(_OLD_EXCEL) for file in files):
        return UnreadableRecording(
            "This is an old (.xls) or encrypted office document. Save the sheet as .xlsx or CSV."
        )
    for suffix in (file.path.suffix for file in files):
        if suffix in _HEADER_OF:
            return UnreadableRecording(
                f"A {suffix} file cannot be read without its {_HEADER_OF[suffix]} header. Send "
                "them together, as several `file` parts or in one zip."
            )
    return UnreadableRecording(
        "The file is not in a known EEG format. Send EDF, BDF, GDF, BrainVision, EEGLAB, FIF, "
        "XDF, CSV, Excel, MATLAB, NumPy or JSON. The `eegauth` command also opens whatever "
        "MNE reads."
    )
