"""A `Recording` in the formats of labs. Each writer gives the parts that `read_recording` takes."""

import io
import struct
import tempfile
from pathlib import Path

import numpy as np

from tests import files


def fif_parts(recording, types="eeg", edit=None, **options):
    import mne

    info = mne.create_info(list(recording.channels), recording.sfreq, types)
    raw = mne.io.RawArray(recording.samples * 1e-6, info, verbose="error")
    raw = (edit(raw) if edit else None) or raw
    return _written(lambda folder: raw.save(folder / "take_raw.fif", verbose="error", **options))


def brainvision_parts(recording, **options):
    import pybv

    return _written(
        lambda folder: pybv.write_brainvision(
            data=recording.samples * 1e-6,
            sfreq=recording.sfreq,
            ch_names=list(recording.channels),
            fname_base="take",
            folder_out=folder,
            **options,
        )
    )


def eeglab_parts(recording, compress=False, nested=False, **fields):
    from scipy.io import savemat

    eeg = {
        "data": recording.samples,
        "nbchan": len(recording.channels),
        "pnts": recording.samples.shape[1],
        "trials": 1,
        "srate": recording.sfreq,
        "chanlocs": np.rec.fromarrays([recording.channels], names="labels"),
    } | fields
    file = io.BytesIO()
    savemat(file, {"EEG": eeg} if nested else eeg, do_compression=compress)
    return [("take.set", file.getvalue())]


def mat_parts(**variables):
    from scipy.io import savemat

    file = io.BytesIO()
    savemat(file, variables, do_compression=True)
    return [("take.mat", file.getvalue())]


def xlsx_parts(*sheets):
    import openpyxl

    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(list(row))
    book.save(file)
    return [("take.xlsx", file.getvalue())]


def npz_parts(recording, **arrays):
    file = io.BytesIO()
    described = {"sfreq": recording.sfreq, "channel_names": recording.channels, "unit": "uV"}
    np.savez(file, **{"samples": recording.samples} | described | arrays)
    return [("take.npz", file.getvalue())]


def gdf_parts(recording, version="2.20", unit_code=4275):
    """GDF 2 of float32 samples, one to a record."""
    n, length = recording.samples.shape
    header = bytearray(f"GDF {version}".encode().ljust(256, b"\0"))
    struct.pack_into("<H", header, 184, n + 1)
    struct.pack_into("<qIIH", header, 236, length, 1, round(recording.sfreq), n)
    if float(version) >= 2.21:
        struct.pack_into("<d", header, 244, 1 / recording.sfreq)
    header += b"".join(name.encode().ljust(16, b"\0") for name in recording.channels)
    header += bytes(86 * n) + struct.pack("<H", unit_code) * n
    header += np.repeat([-2.0, 2.0, -1.0, 1.0], n).tobytes() + bytes(80 * n)
    header += struct.pack("<I", 1) * n + struct.pack("<I", 16) * n + bytes(32 * n)
    no_events = b"\x01" + bytes(7)
    return [
        ("take.gdf", bytes(header) + (recording.samples.T / 2).astype("<f4").tobytes() + no_events)
    ]


def xdf_parts(recording, **options):
    return [("take.xdf", b"XDF:" + xdf_stream(recording, **options))]


def xdf_stream(recording, stream=1, kind="EEG", stamps=None, footer=True, name="amplifier"):
    n, length = recording.samples.shape
    channels = "".join(
        f"<channel><label>{label}</label><unit>microvolts</unit></channel>"
        for label in recording.channels
    )
    header = (
        f"<info><name>{name}</name><type>{kind}</type><channel_count>{n}</channel_count>"
        f"<nominal_srate>{recording.sfreq}</nominal_srate><channel_format>float32</channel_format>"
        f"<desc><channels>{channels}</channels></desc></info>"
    )
    rows = np.empty(length, [("stamp_bytes", "u1"), ("stamp", "<f8"), ("values", "<f4", (n,))])
    rows["stamp_bytes"], rows["values"] = 8, recording.samples.T
    rows["stamp"] = 1000 + np.arange(length) / recording.sfreq if stamps is None else stamps

    def chunk(tag, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content

    blocks = (rows[start : start + 100] for start in range(0, length, 100))
    samples = (chunk(3, struct.pack("<BI", 4, len(block)) + block.tobytes()) for block in blocks)
    return b"".join([chunk(2, header.encode()), *samples, chunk(6, b"<info/>") * footer])


def _written(write):
    with tempfile.TemporaryDirectory() as folder:
        write(Path(folder))
        return [(path.name, path.read_bytes()) for path in sorted(Path(folder).iterdir())]


WRITERS = {
    "edf": lambda recording: [("take.edf", files.edf_bytes(recording))],
    "bdf": lambda recording: [("take.bdf", files.bdf_bytes(recording))],
    "csv": lambda recording: [("take.csv", files.csv_bytes(recording))],
    "json": lambda recording: [("take.json", files.json_bytes(recording))],
    "gdf": gdf_parts,
    "brainvision": brainvision_parts,
    "eeglab": eeglab_parts,
    "fif": fif_parts,
    "xdf": xdf_parts,
    "npz": npz_parts,
}
