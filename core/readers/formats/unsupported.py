"""Formats that the server knows by sight, and that only MNE on the sender's machine opens.

Their readers need files on disk, and follow the paths that a header names.
"""

import re
from collections.abc import Sequence

from ...common.errors import UnreadableRecording
from ..common.upload import Part

_SIGNATURES = {
    "Neuroscan CNT": rb"Version 3\.0\0",
    "ANT Neuro CNT": rb"RIFF.{4}CNT |RF64.{4,8}CNT ",
    "Nihon Kohden": rb"(?:EEG-[12][12]00|QI-403|DAE-2100)[A-D ]",
    "Neuroelectrics NEDF": rb"(?:<\?xml[^>]*>\s*)?<nedf",
    "BCI2000": rb"(?:BCI2000V=[ \d.]+)?HeaderLen=",
    "Blackrock NSx": rb"NEURAL(?:CD|SG)|BRSMPGRP",
    "Persyst": rb"\[FileInfo\]",
}
_ENDINGS = {
    "Curry": (".cdt", ".dpa", ".dpo", ".cef", ".dap", ".rs3"),
    "EGI": (".mff", "signal1.bin"),
    "Persyst": (".lay",),
    "Nicolet": (".head",),
    "eXimia": (".nxe",),
    "MEF": (".mefd", ".tdat", ".tmet"),
}
_LOOSE_ENDINGS = {
    "Neuroscan or ANT Neuro CNT": (".cnt",),
    "EGI": (".raw", ".egi"),
    "Nicolet": (".data",),
    "Nihon Kohden": (".21e", ".pnt"),
    "Neuroelectrics NEDF": (".nedf",),
}
"""People also give these to files of other kinds."""


def refuse(files: Sequence[Part], last_resort: bool = False) -> None:
    for format, signature in _SIGNATURES.items():
        if any(re.match(signature, file.data[:256], re.S) for file in files):
            raise _refusal(format)
    for format, endings in (_LOOSE_ENDINGS if last_resort else _ENDINGS).items():
        if any(file.path.name.endswith(endings) for file in files):
            raise _refusal(format)


def _refusal(format: str) -> UnreadableRecording:
    return UnreadableRecording(
        f"The recording is in the {format} format, which the server does not read. Give its path "
        "to the `eegauth` command or the Python client: they open it with MNE on your own "
        "machine and send the samples. Or export it as EDF.",
        format=format,
    )
