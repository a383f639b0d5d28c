"""PhysioNet's EEG Motor Movement/Imagery set: the two resting runs of 73 of its 109 people."""

from collections.abc import Callable
from pathlib import Path

from app.entrypoints.cli.datasets.download import DownloadFailed, fetch, open_site, read_checksums

URL = "https://physionet.org/files/eegmmidb/1.0.0/"
CREDIT = (
    "EEG Motor Movement/Imagery Dataset 1.0.0, by Schalk, McFarland, Hinterberger, Birbaumer and "
    "Wolpaw (BCI2000), from PhysioNet, under ODC-By 1.0. Credit them in what you publish."
)

_N_PEOPLE = 109
_MAX_FILE_BYTES = 16 << 20
# By the person's number modulo 3, the roles of run 1 (eyes open) and run 2 (eyes closed).
_ROLES = {0: (), 1: ("background", "background"), 2: ("enroll", "probe")}


def download(folder: Path, mirror: str | None, progress: Callable[[float], None]) -> Path:
    """Fetch what `folder` still lacks, then write the protocol and return its path."""
    runs = [
        (f"S{number:03}", run, role)
        for number in range(1, _N_PEOPLE + 1)
        for run, role in enumerate(_ROLES[number % 3], 1)
    ]
    lines = ["path,person,session,role"]
    with open_site(URL if mirror is None else mirror) as site:
        sums = read_checksums(site, "SHA256SUMS.txt")
        (folder / "eegmmidb").mkdir(parents=True, exist_ok=True)
        for done, (person, run, role) in enumerate(runs, 1):
            file = f"{person}R{run:02}.edf"
            remote, local = f"{person}/{file}", f"eegmmidb/{file}"
            if remote not in sums:
                raise DownloadFailed(f"{site.base_url} lists no {remote}. Give another --mirror.")
            fetch(site, remote, folder / local, sums[remote], _MAX_FILE_BYTES)
            lines.append(f"{local},{person},run{run},{role}")
            progress(done / len(runs))
    protocol = folder / "eegmmidb.csv"
    protocol.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return protocol
