"""Formats that the server does not read. MNE opens them on the caller's own machine."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...common.errors import EegAuthError, UnreadableRecording
from ...signal import limits
from ..mne_objects import eeg_picks, pack_mne


@dataclass(frozen=True)
class VendorFormat:
    name: str
    reader: str
    """A function of `mne.io`."""
    endings: tuple[str, ...]
    """Of the file or folder that stands for the recording."""
    parts: tuple[str, ...] = ()
    """Endings of the recording's other files."""
    signature: bytes = b""
    """A pattern for the first bytes, where other formats use the same ending."""
    needs: str | None = None
    """The ending of a part that must lie beside it, for the same reason."""
    options: dict[str, Any] = field(default_factory=dict)


FORMATS = (
    VendorFormat("ANT Neuro", "read_raw_ant", (".cnt",), (".evt", ".seg", ".trg"), b"RIFF|RF64"),
    VendorFormat("Neuroscan", "read_raw_cnt", (".cnt",), (".ev2",)),
    VendorFormat("EGI", "read_raw_egi", (".mff", ".egi")),
    VendorFormat("EGI", "read_raw_egi", (".raw",), signature=rb"\x00\x00\x00[\x02-\x07]"),
    VendorFormat(
        "Nihon Kohden", "read_raw_nihon", (".eeg",), (".pnt", ".21e", ".log"), b"EEG-|QI-4|DAE-"
    ),
    VendorFormat(
        "Curry", "read_raw_curry", (".cdt",), (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo")
    ),
    VendorFormat(
        "Curry", "read_raw_curry", (".dat",), (".dap", ".rs3", ".cef", ".ceo"), needs=".dap"
    ),
    VendorFormat("BCI2000", "read_raw_bci2k", (".dat",), signature=b"BCI2000V=|HeaderLen="),
    VendorFormat("Persyst", "read_raw_persyst", (".lay",), (".dat",)),
    VendorFormat(
        "Nicolet",
        "read_raw_nicolet",
        (".data",),
        (".head",),
        needs=".head",
        options={"ch_type": "eeg"},
    ),
    VendorFormat("Neuroelectrics", "read_raw_nedf", (".nedf",)),
    VendorFormat("eXimia", "read_raw_eximia", (".nxe",)),
    VendorFormat("Blackrock", "read_raw_nsx", (".ns2", ".ns3", ".ns4", ".ns5", ".ns6"), (".nev",)),
    VendorFormat("MEF3", "read_raw_mef", (".mefd",)),
    VendorFormat("CTF", "read_raw_ctf", (".ds",)),
    VendorFormat("KIT", "read_raw_kit", (".sqd", ".con")),
)
FOLDER_ENDINGS = (".mff", ".mefd", ".ds")
_BYTES_A_SAMPLE = 4
_MISSING_MODULE = re.compile(r"the module (\w+)|No module named '(\w+)")


@dataclass(frozen=True)
class VendorFile:
    format: VendorFormat
    files: tuple[Path, ...]
    """The one that MNE is given, then the others."""

    def as_npz(self) -> bytes:
        """Its EEG, in a file that the server reads."""
        try:
            return self._convert()
        except EegAuthError:
            raise
        except Exception as error:
            if missing := _MISSING_MODULE.search(str(error)):
                cause = f"that needs another package. Run `pip install {missing[1] or missing[2]}`."
            else:
                said = str(error).rstrip(".") or type(error).__name__
                cause = f"it is damaged, or lacks one of its files (MNE says: {said})."
            raise self._unreadable(cause) from error

    def _convert(self) -> bytes:
        import mne

        reader = getattr(mne.io, self.format.reader, None)
        if reader is None:
            raise self._unreadable("this version of MNE has no reader for it. Upgrade `mne`.")
        signal = reader(self.files[0], **self.format.options, verbose="error")
        if set(kinds := signal.get_channel_types()) <= {"seeg", "stim"} and "seeg" in kinds:
            # These amplifiers do not say where their electrodes sit, and MNE guesses depth.
            guessed = [n for n, kind in zip(signal.ch_names, kinds, strict=True) if kind == "seeg"]
            signal.set_channel_types(dict.fromkeys(guessed, "eeg"), verbose="error")
        if not (picks := eeg_picks(signal)):
            raise UnreadableRecording(f"{self.files[0]} holds no EEG channel.")
        size = len(picks) * getattr(signal, "n_times", 0) * _BYTES_A_SAMPLE
        limits.check_bytes(size, limits.MAX_UPLOAD_BYTES, str(self.files[0]))
        return pack_mne(signal, "float32")

    def _unreadable(self, cause: str) -> UnreadableRecording:
        return UnreadableRecording(f"Cannot open {self.files[0]} as {self.format.name}: {cause}")


def vendor_file(path: Path) -> VendorFile | None:
    """The recording that `path` is, or is a part of, if it is in one of these formats."""
    for format in FORMATS:
        for end in (*format.endings, *format.parts):
            if not path.name.lower().endswith(end) or not path.exists():
                continue
            own = _with_same_stem(path, end) | {end: path}
            main = next(
                (own[e] for e in (end, *format.endings) if e in format.endings and e in own), None
            )
            if main and (not format.needs or format.needs in own) and _fits(main, format):
                return VendorFile(format, (main, *(own[e] for e in format.parts if e in own)))
    return None


def _with_same_stem(path: Path, end: str) -> dict[str, Path]:
    """The files beside `path` whose names start as its own, by their endings in lower case."""
    stem = path.name[: -len(end)].lower()
    beside = {file.name.lower(): file for file in sorted(path.parent.iterdir())}
    return {name[len(stem) :]: file for name, file in beside.items() if name.startswith(stem)}


def _fits(main: Path, format: VendorFormat) -> bool:
    if main.is_dir():
        return main.suffix.lower() in FOLDER_ENDINGS
    with main.open("rb") as file:
        return re.match(format.signature, file.read(16)) is not None
