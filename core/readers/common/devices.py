"""What the vendors document about their headsets."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Device:
    name: str
    rates: tuple[float, ...]
    """The usual rate first."""
    wirings: tuple[str, ...] = ()
    """The default sites of its EEG columns, for each model's number of channels."""
    fixed_sites: bool = True
    """False where the owner places the electrodes, so that the wiring is only a convention."""
    counter_period: int | None = None

    def wiring(self, n_channels: int) -> tuple[str, ...] | None:
        layouts = (tuple(wiring.split()) for wiring in self.wirings)
        return next((layout for layout in layouts if len(layout) == n_channels), None)


_CYTON = "Fp1 Fp2 C3 C4 P7 P8 O1 O2"
_DAISY = f"{_CYTON} F7 F8 F3 F4 T7 T8 P3 P4"
_EPOC = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4"
_INSIGHT = "AF3 T7 Pz T8 AF4"

DEVICES = {
    device.name: device
    for device in (
        Device("cyton", (250, 500, 1000, 2000), (_CYTON,), fixed_sites=False, counter_period=256),
        Device("cyton-daisy", (125, 250, 500, 1000), (_DAISY,), False, counter_period=256),
        Device("ganglion", (200, 400, 800, 1600), fixed_sites=False, counter_period=100),
        Device("muse", (256, 220, 500), ("TP9 AF7 AF8 TP10",)),
        Device("emotiv", (128, 256), (_EPOC, _INSIGHT)),
        Device("unicorn", (250,), ("Fz C3 Cz C4 Pz PO7 Oz PO8",)),
        Device("neurosity", (256, 250), ("CP3 C3 F5 PO3 PO4 F6 C4 CP4",)),
    )
}
