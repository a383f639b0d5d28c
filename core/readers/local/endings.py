"""What the end of a file's name says about it."""

import re

SIDECAR = r"_intervalmarker\.csv|_(?:channels|events)\.tsv|\.md|\.[va]mrk|\.info"
"""Endings of the files that programs write beside a recording."""
DATA = r"\.(?:eeg|dat|seg|fdt)"
"""Endings of the files that hold the samples for a header."""
RECORDING = r"\.(?:[ebg]df|[va]hdr|set|fif|xdfz?|[ct]sv|txt|arff|easy|np[yz]|jsonl?|mat|xlsx|zip)"
"""Endings of the files that the server reads."""
MOTION = r"\.md\.(?:edf|bdf|csv)"
"""EmotivPRO's exports with motion data: beside the EEG as EDF, and together with it as CSV."""


def ending(name: str, pattern: str) -> str:
    """The end of a file's name if it fits `pattern`, gzipped or not; else an empty string."""
    match = re.search(rf"(?:{pattern})(?:\.gz)?$", name.lower())
    return match[0] if match else ""
