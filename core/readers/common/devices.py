"""What the vendors document about their headsets."""

from dataclasses import dataclass

from .boards import BOARDS, CYTON_SITES, DAISY_SITES, MUSE_SITES, Board


@dataclass(frozen=True)
class Device:
    name: str
    rates: tuple[float, ...]
    """The usual rate first."""
    n_channels: int
    wirings: tuple[str, ...] = ()
    """The default sites of its EEG columns, for each model's number of channels."""
    fixed_sites: bool = True
    """False where the owner places the electrodes, so that the wiring is only a convention."""
    counter_period: int | None = None
    extra_columns: tuple[int, ...] = ()
    """How many columns of its other sensors some programs number as further channels."""

    @property
    def title(self) -> str:
        return self.name.title()

    def wiring(self, n_channels: int) -> tuple[str, ...] | None:
        layouts = (tuple(wiring.split()) for wiring in self.wirings)
        return next((layout for layout in layouts if len(layout) == n_channels), None)


_EPOC = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4"
_INSIGHT = "AF3 T7 Pz T8 AF4"

DEVICES = {
    device.name: device
    for device in (
        Device("cyton", (250, 500, 1000, 2000), 8, (CYTON_SITES,), False, 256, (3,)),
        Device("cyton-daisy", (125, 250, 500, 1000), 16, (DAISY_SITES,), False, 256, (3,)),
        Device("ganglion", (200, 400, 800, 1600), 4, (), False, 100, (3,)),
        Device("muse", (256, 220, 500), 4, (MUSE_SITES,), extra_columns=(1, 2)),
        Device("emotiv", (128, 256), 14, (_EPOC, _INSIGHT)),
        Device("unicorn", (250,), 8, ("Fz C3 Cz C4 Pz PO7 Oz PO8",), extra_columns=(9,)),
        Device("neurosity", (256, 250), 8, ("CP3 C3 F5 PO3 PO4 F6 C4 CP4",)),
    )
}

_FAMILIES = {name: name for name in ("cyton-daisy", "cyton", "ganglion", "muse", "unicorn")}
_FAMILIES["crown"] = "neurosity"


def device_of(board: Board) -> Device:
    """The family of a BrainFlow board, such as `muse`, or else a device of its own."""
    family = next((name for start, name in _FAMILIES.items() if board.name.startswith(start)), None)
    wirings = (board.sites,) if board.sites else ()
    return (
        DEVICES[family] if family else Device(board.name, (board.sfreq,), board.n_channels, wirings)
    )


def device_named(name: str | None) -> Device | None:
    return _NAMED.get(name or "")


_NAMED = {board.name: device_of(board) for board in BOARDS} | DEVICES
