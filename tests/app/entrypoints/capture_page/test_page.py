from playwright.sync_api import expect

from eegauth import CaptureStream, Client
from tests.headsets import MUSE_CHANNELS, Headset, cyton_packets, muse_packets
from tests.live import fresh, new_gallery


def muse_signal(seconds):
    return fresh(0, seconds, channels=MUSE_CHANNELS, sfreq=256).samples


def test_the_page_needs_no_key_and_allows_only_its_own_origin(tab):
    headers = tab.page.goto(f"{tab.server.url}/capture").headers
    assert "default-src 'none'; script-src 'self';" in headers["content-security-policy"]
    assert "frame-ancestors 'none'" in headers["content-security-policy"]
    assert headers["referrer-policy"] == "no-referrer"
    tab.heading_is("This link does not work")


def test_a_link_that_the_service_does_not_know_says_so(tab, empty_gallery):
    link = empty_gallery.create_capture("wearer", "enroll").url
    tab.page.goto(link)
    tab.heading_is("Set up your headset")
    tab.page.goto(link[:-4])
    tab.heading_is("This link does not work")


def test_it_says_what_is_kept_and_touches_no_headset_if_refused(tab, trained):
    headset = Headset(tab.page, "cyton")
    tab.page.goto(trained.create_capture("sim-0", keep=True).url)
    tab.shows("The recording may be stored")
    capture = trained.create_capture("sim-0")
    tab.page.goto(capture.url)
    tab.shows("The recording is deleted as soon as there is an answer")
    tab.press("No, thanks")
    tab.heading_is("Nothing is being recorded")
    assert headset.do("commands") == []
    assert trained.get_capture(capture.id).status == "waiting"


def test_cancelling_while_the_headset_connects_records_nothing(tab, empty_gallery):
    headset = Headset(tab.page, "muse")
    tab.page.goto(empty_gallery.create_capture("wearer", "enroll").url)
    headset.do("hesitates = true")
    tab.press("I agree")
    tab.choose_headset("muse")
    tab.press("Cancel")
    headset.do("pick()")
    headset.wait_until("standIn.commands.includes('d') && !standIn.isOpen")
    tab.heading_is("Nothing is being recorded")


def test_an_enrollment_goes_on_after_poor_contact_a_lost_headset_and_a_reload(tab, empty_gallery):
    headset = Headset(tab.page, "muse")
    capture = empty_gallery.create_capture("wearer", "enroll")
    tab.page.goto(capture.url)
    tab.press("I agree")
    headset.do("nothingChosen = true")
    tab.choose_headset("muse")
    tab.shows("No headset was chosen")
    headset.do("nothingChosen = false")

    tab.choose_headset("muse")
    loose = muse_signal(3)
    loose[[0, 1, 3]] = 0
    headset.play(muse_packets(loose))
    tab.heading_is("Adjust the headset")
    expect(tab.chart("Left ear: poor contact")).to_be_visible()
    headset.play(muse_packets(muse_signal(15), first=64))
    tab.shows("4 of 4 sensors have good contact")
    tab.heading_is("Hold still")
    expect(tab.page.get_by_role("progressbar")).not_to_have_attribute("aria-valuenow", "0")

    headset.do("unplug()")
    tab.shows("The connection to the headset was lost")
    tab.page.reload()
    tab.press("I agree")
    tab.choose_headset("muse")
    # Enough only together with the signal from before.
    headset.play(muse_packets(muse_signal(24)))
    tab.heading_is("Your recording is saved")
    assert empty_gallery.get_capture(capture.id).status == "enrolled"
    assert not headset.do("isOpen")


def test_a_login_works_by_keyboard_on_a_phone(tab, trained):
    def fits():
        return tab.page.evaluate("document.documentElement.scrollWidth") == 320

    def press_first_control(heading):
        tab.heading_is(heading)
        expect(tab.page.get_by_role("heading")).to_be_focused()
        assert fits()
        tab.page.keyboard.press("Tab")
        tab.page.keyboard.press("Enter")

    tab.page.set_viewport_size({"width": 320, "height": 640})
    headset = Headset(tab.page, "cyton")
    capture = trained.create_capture("sim-1")
    tab.page.goto(capture.url)
    press_first_control("Confirm that it’s you")
    press_first_control("Connect your headset")
    press_first_control("Checking the fit")
    headset.wait_until("!standIn.isOpen")
    press_first_control("Nothing is being recorded")
    press_first_control("Confirm that it’s you")
    press_first_control("Connect your headset")
    headset.play(cyton_packets(fresh(1, 35, sfreq=250).samples))
    tab.heading_is("It’s you")
    assert trained.get_capture(capture.id).status == "accepted"


def test_a_headset_with_other_sensors_is_refused_with_the_cause(tab, live_server):
    headset = Headset(tab.page, "muse")
    gallery = new_gallery(live_server, channels=[*MUSE_CHANNELS, "Cz"])
    with Client(live_server.url, live_server.key, gallery=gallery) as client:
        tab.page.goto(client.create_capture("wearer", "enroll").url)
    tab.press("I agree")
    tab.choose_headset("muse")
    headset.play(muse_packets(muse_signal(2)))
    expect(tab.page.get_by_role("alert")).to_contain_text("Cz")


def test_a_browser_without_headsets_shows_the_command_and_follows_it(tab, trained):
    Headset(tab.page, None)
    capture = trained.create_capture("sim-2")
    tab.page.goto(capture.url.replace("#", "?$(reboot)#"))
    tab.press("I agree")
    tab.heading_is("This browser cannot reach the headset")
    tab.shows(f'eegauth capture "{capture.url}" --board NAME')

    stranger = fresh(50, 35)
    with CaptureStream(capture.url) as stream:
        stream.send(stranger.samples, sfreq=stranger.sfreq, channel_names=stranger.channels)
    tab.heading_is("We could not confirm that it’s you")


def test_a_link_that_expires_midway_says_so_and_leads_back(tab, live_server):
    headset = Headset(tab.page, "muse")
    gallery = new_gallery(live_server, return_origins=["https://app.example"])
    with Client(live_server.url, live_server.key, gallery=gallery) as client:
        capture = client.create_capture("wearer", "enroll", return_url="https://app.example/done")
        tab.page.goto(capture.url)
        tab.press("I agree")
        tab.choose_headset("muse")
        tab.heading_is("Checking the fit")
        # The service answers an erased capture's token as it does an expired one's.
        client.erase_gallery(gallery)
    headset.play(muse_packets(muse_signal(1)))
    tab.heading_is("This link has expired")
    expect(tab.page.get_by_role("link")).to_have_attribute("href", "https://app.example/done")
    assert not headset.do("isOpen")
