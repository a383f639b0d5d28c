from dataclasses import replace

from core.signal.simulation import simulate
from tests.files import edf_bytes


def test_gallery_with_names_of_the_first_release_still_takes_its_files(empty):
    recording = simulate(0, 15)
    pairs = [f"{site}-Iz" for site in recording.channels]
    empty.ok("POST", "/v1/admin/galleries", json={"name": "old", "channels": pairs})
    labelled = edf_bytes(replace(recording, channels=tuple(f"EEG {pair}" for pair in pairs)))
    for gallery, names in ("old", pairs), ("default", list(recording.channels)):
        assert list(empty.enroll(0, labelled, gallery=gallery)["quality"]["channels"]) == names
