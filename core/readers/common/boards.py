"""BrainFlow's boards with EEG, as its board descriptions give them.

BrainFlow is optional and a server needs none of it, so the facts are kept here. A test compares
them with the installed library. Names are those of `--board`.
"""

from typing import NamedTuple


class Board(NamedTuple):
    name: str
    width: int
    """Columns in a file, the marker included."""
    sfreq: float
    n_channels: int
    sites: str = ""
    first_channel: int = 1
    counter: int = 0
    ends_in_time: bool = False
    """Usually the marker comes last, after the time."""

    @property
    def unit(self) -> str:
        """BrainFlow promises microvolts, but passes on ANT Neuro's volts: their size must tell."""
        return "" if self.name.startswith("ant-neuro") else "uV"

    @property
    def eeg(self) -> range:
        return range(self.first_channel, self.first_channel + self.n_channels)

    @property
    def time(self) -> int:
        return self.width - (1 if self.ends_in_time else 2)


CYTON_SITES = "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
DAISY_SITES = f"{CYTON_SITES} F7 F8 F3 F4 T7 T8 P3 P4"
MUSE_SITES = "TP9 AF7 AF8 TP10"

BOARDS = (
    Board("synthetic", 32, 250, 16, "Fz C3 Cz C4 Pz PO7 Oz PO8 F5 F7 F3 F1 F2 F4 F6 F8"),
    Board("cyton", 24, 250, 8, CYTON_SITES),
    Board("ganglion", 15, 200, 4),
    Board("cyton-daisy", 32, 125, 16, DAISY_SITES),
    Board("galea", 29, 250, 16, "F1 F2 C3 C4 P3 P4 O1 O2 Cz Pz X1 X2 X3 X4 X5 X6", first_channel=9),
    Board("ganglion-wifi", 25, 1600, 4),
    Board("cyton-wifi", 24, 1000, 8),
    Board("cyton-daisy-wifi", 32, 1000, 16),
    Board("brainbit", 12, 250, 4, "T3 T4 O1 O2"),
    Board("unicorn", 19, 250, 8, "Fz C3 Cz C4 Pz PO7 Oz PO8", first_channel=0, counter=15),
    Board("callibri-eeg", 4, 250, 1),
    Board("notion-1", 12, 250, 8, "CP6 F6 C4 CP4 CP3 F5 C3 CP5"),
    Board("notion-2", 12, 250, 8, "CP5 F5 C3 CP3 CP6 F6 C4 CP4"),
    Board("freeeeg32", 35, 512, 32),
    Board("brainbit-bled", 8, 250, 4, "T3 T4 O1 O2"),
    Board("muse-s-bled", 8, 256, 4, MUSE_SITES),
    Board("muse-2-bled", 8, 256, 4, MUSE_SITES),
    Board("crown", 12, 256, 8, "CP3 C3 F5 PO3 PO4 F6 C4 CP4"),
    Board("ant-neuro-ee-411", 14, 2000, 8),
    Board("ant-neuro-ee-430", 14, 512, 8),
    Board("ant-neuro-ee-211", 70, 2000, 64),
    Board("ant-neuro-ee-212", 38, 2000, 32),
    Board("ant-neuro-ee-213", 22, 2000, 16),
    Board("ant-neuro-ee-214", 62, 2000, 32),
    Board("ant-neuro-ee-215", 94, 2000, 64),
    Board("ant-neuro-ee-221", 22, 16000, 16),
    Board("ant-neuro-ee-222", 38, 16000, 32),
    Board("ant-neuro-ee-223", 62, 16000, 32),
    Board("ant-neuro-ee-224", 70, 16000, 64),
    Board("ant-neuro-ee-225", 94, 16000, 64),
    Board("enophone", 7, 250, 4, "A2 A1 C4 C3"),
    Board("muse-2", 8, 256, 4, MUSE_SITES),
    Board("muse-s", 8, 256, 4, MUSE_SITES),
    Board("brainalive", 17, 250, 8, "F7 FT7 T7 CP5 CZ C6 FC6 F4", ends_in_time=True),
    Board("muse-2016", 7, 256, 4, MUSE_SITES),
    Board("muse-2016-bled", 7, 256, 4, MUSE_SITES),
    Board("explore-4-chan", 8, 250, 4),
    Board("explore-8-chan", 12, 250, 8),
    Board("ganglion-native", 15, 200, 4),
    Board("ntl-wifi", 25, 250, 8, CYTON_SITES),
    Board("ant-neuro-ee-511", 34, 4096, 24),
    Board("freeeeg128", 131, 256, 128),
    Board("aavaa-v3", 17, 50, 8, "L1 L2 L3 L4 R1 R2 R3 R4"),
    Board("explore-plus-8-chan", 12, 250, 8),
    Board("explore-plus-32-chan", 36, 250, 32),
    Board("pieeg", 11, 250, 8, CYTON_SITES),
    Board("neuropawn-knight", 13, 125, 8),
    Board("synchroni-trio-3-channels", 6, 250, 2),
    Board("synchroni-octo-8-channels", 11, 250, 7),
    Board("ob5000-8-channels", 11, 250, 8),
    Board("synchroni-pento-8-channels", 11, 250, 8),
    Board("synchroni-uno-1-channels", 4, 250, 1),
    Board("ob3000-24-channels", 27, 500, 23),
    Board("biolistener", 13, 500, 8),
    Board("ironbci-32", 35, 512, 32),
    Board("neuropawn-knight-imu", 22, 125, 8),
    Board("muse-s-athena", 11, 256, 4, MUSE_SITES),
)
