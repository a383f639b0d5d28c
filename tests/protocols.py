"""Small protocols of simulated people, written to disk."""

import csv

from core.signal.simulation import simulate
from tests.files import edf_bytes

CHANNELS = ("C3", "C4", "O1", "O2")


def simulated(person, seconds, take=0):
    return simulate(person, seconds, take, channels=CHANNELS)


def simulated_rows(background=6, enrolled=3):
    """{file name: [recording, person, session, role]}; a probe file holds three probes."""
    rows = {}
    for n in range(100, 100 + background):
        rows[f"{n}.edf"] = [simulated(n, 30), f"sim-{n}", "a", "background"]
    for n in range(enrolled):
        rows[f"{n}-enroll.edf"] = [simulated(n, 30), f"sim-{n}", "a", "enroll"]
        rows[f"{n}-probe.edf"] = [simulated(n, 16, take=1), f"sim-{n}", "b", "probe"]
    return rows


def write_protocol(folder, rows):
    folder.mkdir(exist_ok=True)
    with (folder / "simulated.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["path", "person", "session", "role"])
        for name, (recording, *cells) in rows.items():
            (folder / name).write_bytes(edf_bytes(recording))
            writer.writerow([name, *cells])
    return folder / "simulated.csv"
