"""Headings that the lines above a table list, in place of a row of them."""

import json
import re
from contextlib import suppress

from ...signal.electrodes import canonical_name, tidy

_EMOTIV = re.compile(r"\blabels:\s*(COUNTER[\w ]+)", re.I)  # EmotivPRO 1 and TestBench
_ARFF = re.compile(r"""^[ \t"]{0,8}@attribute\W{1,8}?('[^'\n]*'|"[^"\n]*"|[^\s"']+)""", re.I | re.M)
_LIST = re.compile(
    r"^\W{0,8}(?:(?:channel|column)[ _]?(?:name|label)?|label|field|electrode)s ?[:=](.+)$",
    re.I | re.M,
)
_OPENSIGNALS = re.compile(r'\{.*"column".*\}')
_PORT = re.compile(r"A\d")  # not the ear


def listed_headings(preamble: str, width: int, has_row: bool, legacy: bool) -> list[str]:
    """Empty unless they fit the table's `width`. Earlier versions knew only Emotiv's."""
    if title := _EMOTIV.search(preamble):
        return title[1].split()
    lists = [_ARFF.findall(preamble), _opensignals(preamble)]
    for text in () if has_row else _LIST.findall(preamble):
        lists += [re.split(r"[,;\t]", text.strip(" ,;\t[]()")), text.split()]
    names = next((names for names in lists if len(names) == width and not legacy), [])
    return [tidy(name).strip("'\"") for name in names]


def _opensignals(preamble: str) -> list[str]:
    """Each device has a counter, digital pins such as O1, and then a column for each sensor."""
    headings: list[str] = []
    with suppress(AttributeError, LookupError, RecursionError, TypeError, ValueError):
        described = json.loads(_OPENSIGNALS.findall(preamble[: 2**14])[0]).values()
        devices = sorted(described, key=lambda device: device.get("position", 0))
        for device in devices:
            sensors = device.get("sensor", ["RAW"] * len(device["label"]))
            device["sensor"] = [sensor.upper() for sensor in sensors]
        says_eeg = any("EEG" in sensor for device in devices for sensor in device["sensor"])
        eeg, n_eeg = ("EEG",) if says_eeg else ("RAW", "CUSTOM"), 0
        for device in devices:
            for pin in device["column"][: -len(device["sensor"])]:
                headings.append("counter" if pin == "nSeq" else f"digital {pin}")
            for sensor, label in zip(device["sensor"], device["label"], strict=True):
                is_eeg = sensor.startswith(eeg)
                n_eeg += is_eeg
                name = label if canonical_name(label) and not _PORT.match(label) else f"ch{n_eeg}"
                headings.append(name if is_eeg else f"analog {sensor}")
        return headings
    return []
