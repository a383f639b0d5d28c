"""Small files in the formats that only MNE opens, laid out as its readers expect."""

import struct
from datetime import UTC, datetime

import numpy as np
import pytest

_NIHON_CODES = "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T7 T8 P7 P8 Fz Cz Pz".split()  # noqa: SIM905


def egi_simple(folder, recording):
    n_channels, n_samples = recording.samples.shape
    date = (2026, 3, 2, 10, 0, 0, 0)
    layout = (int(recording.sfreq), n_channels, 1, 0, 0, n_samples, 0)
    header = struct.pack(">i6hi5hih", 4, *date, *layout)
    (folder / "rest.raw").write_bytes(header + recording.samples.T.astype(">f4").tobytes())
    return folder / "rest.raw"


def egi_folder(folder, recording):
    """Of a net of 32 electrodes and its reference, the first ones carry the recording."""
    writer = pytest.importorskip("mffpy.writer")
    samples = np.resize(recording.samples, (33, recording.samples.shape[1])).astype("f4")
    block = writer.BinWriter(sampling_rate=int(recording.sfreq), data_type="EEG")
    block.add_block(samples, offset_us=0)
    mff = writer.Writer(str(folder / "rest.mff"))
    mff.addxml("fileInfo", recordTime=datetime(2026, 3, 2, 10, 0, 0, 1000, UTC))
    mff.add_coordinates_and_sensor_layout("HydroCel GSN 32 1.0")
    mff.addbin(block)
    mff.write()
    return folder / "rest.mff"


def nihon_kohden(folder, recording):
    control, block = 0x400, 0x17FE
    n_channels, tenths = len(recording.channels), round(recording.seconds * 10)
    header = bytearray(block + 0x27 + 10 * n_channels)
    header[:16] = header[0x81:0x91] = b"EEG-1100A V01.00"
    struct.pack_into("<BI", header, 0x91, 1, control)
    struct.pack_into("<BI", header, control + 17, 1, block)
    struct.pack_into("<B25xHI6xB", header, block, 1, int(recording.sfreq), tenths, n_channels)
    header[block + 0x27 :: 10] = bytes(map(_NIHON_CODES.index, recording.channels))
    counts = np.vstack([recording.samples, recording.samples[:1] * 0]) * 32768 / 3200 + 32768
    (folder / "REST.EEG").write_bytes(header + counts.round().T.astype("<u2").tobytes())
    (folder / "REST.21E").write_text("[ELECTRODE]\n")
    return folder / "REST.EEG"


def neuroscan(folder, recording):
    n_channels, n_samples = recording.samples.shape
    header = bytearray(900)
    header[:11], header[225:233], header[235:243] = b"Version 3.0", b"03/02/26", b"10:00:00"
    struct.pack_into("<H4xH", header, 370, n_channels, int(recording.sfreq))
    struct.pack_into("<i", header, 864, n_samples)
    struct.pack_into("<i4xi", header, 886, 900 + n_channels * (75 + 2 * n_samples), 1)
    for number, site in enumerate(recording.channels):
        place = (np.cos(number), np.sin(number))
        header += struct.pack("<10s9x2f32xf8xf", site.encode(), *place, 204.8, 0.1)
    counts = (recording.samples.T * 10).round().astype("<i2")
    (folder / "rest.cnt").write_bytes(header + counts.tobytes() + struct.pack("<Bii", 2, 0, 0))
    return folder / "rest.cnt"


def curry(folder, recording):
    pytest.importorskip("curryreader")
    n_channels, n_samples = recording.samples.shape
    start = {"Year": 2026, "Month": 3, "Day": 2, "Hour": 10, "Min": 0, "Sec": 0, "Millisec": 0}
    settings = {f"Start{name}": value for name, value in start.items()} | {
        "FileVersion": 804,
        "NumSamples": n_samples,
        "NumChannels": n_channels,
        "NumTrials": 1,
        "SampleFreqHz": recording.sfreq,
        "SampleTimeUsec": 1e6 / recording.sfreq,
        "DataByteOrder": "INTEL",
        "AmplifierInfo": "none",
    }
    lists = {
        "IMPEDANCE_VALUES": [" ".join(["5"] * n_channels)],
        "LABELS": recording.channels,
        "SENSORS": [f"{np.cos(n) * 80} {np.sin(n) * 80} 40" for n in range(n_channels)],
    }
    lines = [f"{name} = {value}" for name, value in settings.items()]
    lines += ["DEVICE_PARAMETERS START", "DataUnit = uV", f"NumChanThisGroup = {n_channels}"]
    lines += ["DEVICE_PARAMETERS END"]
    for name, rows in lists.items():
        lines += [f"{name} START", f"{name} END", f"{name} START_LIST", *rows, f"{name} END_LIST"]
    (folder / "rest.cdt.dpa").write_text("\n".join(lines) + "\n")
    (folder / "rest.cdt").write_bytes(recording.samples.T.astype("<f4").tobytes())
    return folder / "rest.cdt"
