"""A `Recording` as the bytes of a file, written by other libraries than the ones that read it."""

import io
import json
import math

import edfio
import numpy as np


def edf_bytes(recording, **header):
    return _european_format(edfio.Edf, edfio.EdfSignal, recording, header)


def bdf_bytes(recording, **header):
    return _european_format(edfio.Bdf, edfio.BdfSignal, recording, header)


def csv_bytes(recording):
    """Microvolts under a header of channel names, after a column of seconds."""
    times = np.arange(recording.samples.shape[1]) / recording.sfreq
    file = io.BytesIO()
    header = ",".join(["time", *recording.channels])
    np.savetxt(file, np.c_[times, recording.samples.T], "%.6f", ",", header=header, comments="")
    return file.getvalue()


def json_body(recording):
    return {
        "sfreq": recording.sfreq,
        "channel_names": list(recording.channels),
        "unit": "uV",
        "samples": recording.samples.tolist(),
    }


def json_bytes(recording):
    return json.dumps(json_body(recording)).encode()


def _european_format(file_type, signal_type, recording, header):
    signals = [
        signal_type(row.astype(float), recording.sfreq, label=name, physical_dimension="uV")
        for name, row in zip(recording.channels, recording.samples, strict=True)
    ]
    # Records shorter than a second where the length needs them.
    per_record = math.gcd(recording.samples.shape[1], round(recording.sfreq))
    file = io.BytesIO()
    file_type(signals, data_record_duration=per_record / recording.sfreq, **header).write(file)
    return file.getvalue()
