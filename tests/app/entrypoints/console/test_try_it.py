import io
from dataclasses import replace

import numpy as np
import pybv
from playwright.sync_api import expect

from core.signal.simulation import simulate
from tests.browser import MARKUP_NAME
from tests.files import edf_bytes
from tests.headsets import MUSE_CHANNELS, Headset, muse_packets
from tests.service import enrollment, fresh_probe


def choose_action(console, title):
    console.page.get_by_role("radio", name=title).check()


def test_an_empty_gallery_says_what_to_do_and_counts_down(console, api, gallery):
    console.open("Try it", gallery)
    console.shows("Enroll 6 more people")

    console.choose_files({"first.edf": enrollment(0, 12)})
    console.fill("Person", MARKUP_NAME)
    console.press("Enroll")
    console.shows("18 s more needed")
    bar = console.page.get_by_role("progressbar", name="Usable signal")
    expect(bar).to_have_js_property("position", 12 / 30)

    console.choose_files({"second.edf": enrollment(0, 20, take=1)})
    console.press("Enroll")
    console.shows(f"{MARKUP_NAME} is stored")
    expect(console.page.get_by_text("0 s remaining", exact=True)).to_be_visible()
    console.shows("Enroll 5 more people")

    console.choose_files({"other.edf": enrollment(1)})
    choose_action(console, "Background")
    console.fill("Person", "sim-1")
    console.press("Add as background")
    console.shows("Enroll 4 more people")
    assert api.get(f"/v1/admin/galleries/{gallery}")["background_people"] == 1


def test_a_dropped_recording_is_drawn_with_its_faulty_electrode(console):
    recording = simulate(0, 5)
    samples = recording.samples.copy()
    samples[recording.channels.index("C3")] = 0
    console.open("Try it")
    dragged = console.page.evaluate_handle(
        """(bytes) => {
          const data = new DataTransfer();
          data.items.add(new File([Uint8Array.from(bytes)], "dropped.edf"));
          return data;
        }""",
        list(edf_bytes(replace(recording, samples=samples))),
    )
    console.page.get_by_text("Drop in a recording").dispatch_event(
        "drop", {"dataTransfer": dragged}
    )
    console.shows("7 of 8 good")
    expect(console.chart("Traces").locator(".trace")).to_have_count(8)
    expect(console.chart("Power spectrum").locator(".faulty")).to_have_count(1)
    expect(console.chart("Electrode quality").locator(".faulty title")).to_have_text("C3: flat")


def test_a_recording_of_several_files_is_read_as_one(console, tmp_path):
    recording = simulate(0, 5)
    pybv.write_brainvision(
        data=recording.samples * 1e-6,
        sfreq=recording.sfreq,
        ch_names=list(recording.channels),
        fname_base="parts",
        folder_out=tmp_path,
    )
    console.open("Try it")
    console.choose_files({path.name: path.read_bytes() for path in tmp_path.glob("parts.*")})
    expect(console.fact("Length")).to_have_text("5 s")


def test_hints_rescue_a_file_that_does_not_describe_itself(console, api):
    recording = simulate(0, 5)
    bare = io.BytesIO()
    np.savetxt(bare, recording.samples.T, "%.3f", ",")
    console.open("Try it")
    console.choose_files({"recording": bare.getvalue()})
    console.shows(api.send("inspect", bare.getvalue()).json()["detail"])

    console.fill("Sampling rate (Hz)", "160")
    console.fill("Channel names", ", ".join(recording.channels))
    console.field("Unit").select_option("uV")
    console.shows("8 of 8 good")


def test_verification_shows_acceptance_a_replay_and_a_rejection(console, trained):
    console.open("Try it", trained)
    console.choose_files({"own.edf": fresh_probe(2)})
    console.fill("Person", "sim-2")
    with console.page.expect_response("**/v1/verify") as response:
        console.press("Verify")
    console.shows("The recording matches sim-2.")
    assert abs(float(console.fact("Score").inner_text()) - response.value.json()["score"]) < 0.01
    chart = console.chart("Validation scores")
    marks = [chart.locator(f"line.{mark}").get_attribute("x1") for mark in ("threshold", "probe")]
    assert float(marks[0]) < float(marks[1])

    console.press("Verify")
    console.shows("Rejected as a replay")

    console.choose_files({"other.edf": fresh_probe(4)})
    expect(console.fact("Score")).to_have_count(0)
    console.press("Verify")
    console.shows("The recording does not match sim-2.")


def test_identification_names_the_person_and_lists_candidates(console, trained):
    console.open("Try it", trained)
    console.choose_files({"probe.edf": fresh_probe(3)})
    choose_action(console, "Identify")
    console.press("Identify")
    candidates = console.field("Candidates").get_by_role("listitem")
    expect(candidates).to_have_count(5)
    expect(candidates.first).to_contain_text("sim-3")
    console.shows("The best match")


def test_a_live_recording_is_inspected_with_its_lost_packets(console):
    headset = Headset(console.page, "muse")
    packets = muse_packets(simulate(0, 7, channels=MUSE_CHANNELS, sfreq=256).samples)
    del packets[4 * 60 : 4 * 76]
    console.open("Try it")
    console.page.get_by_text("Record from a headset").click()
    console.fill("Seconds", "6")
    console.press("Record")
    headset.play(packets[:40])
    headset.do("unplug()")
    console.shows("The connection to the headset was lost")

    console.press("Record")
    headset.play(packets)
    console.shows("4 of 4 good")
    expect(console.fact("Lost")).to_have_text("13%")
    assert not headset.do("isOpen")
