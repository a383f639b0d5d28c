from tests.headsets import Headset, cyton_packets
from tests.live import fresh

# As in a background tab, where only the headset's packets arrive on time.
NO_TIMERS = "() => { window.timer = window.setTimeout; window.setTimeout = () => 0; }"
TIMERS = "() => { window.setTimeout = window.timer; }"


def test_a_watch_asks_first_outlives_faults_and_can_be_stopped(tab, trained):
    headset = Headset(tab.page, "cyton")
    capture = trained.create_capture("not enrolled", "watch")
    played = 0

    def wear_until(condition):
        nonlocal played
        for _ in range(300):
            if condition():
                return
            headset.play(cyton_packets(fresh(30, 2, sfreq=250).samples, first=played))
            played += 500
            tab.page.wait_for_timeout(200)
        raise AssertionError("the watch did not go on")

    tab.page.goto(capture.url)
    tab.shows("the site learns whether you are there")
    assert headset.do("commands") == []
    tab.press("I agree")
    tab.choose_headset("cyton")
    tab.shows("You are being watched")
    headset.wait_until("standIn.isStreaming")
    tab.page.evaluate(NO_TIMERS)
    wear_until(lambda: trained.get_capture(capture.id).presence == "present")
    tab.page.evaluate(TIMERS)

    tab.page.route("**/signal", lambda route: route.fulfill(status=429, json={"status": 429}))
    wear_until(tab.page.get_by_text("trying again").is_visible)
    tab.page.unroute("**/signal")
    wear_until(tab.page.get_by_text("Keep this tab open").is_visible)

    headset.do("unplug()")
    tab.shows("The headset was lost")
    wear_until(tab.page.get_by_text("Keep this tab open").is_visible)

    tab.press("Stop being watched")
    tab.heading_is("You are no longer watched")
    ended = trained.get_capture(capture.id)
    assert (ended.watching, ended.presence, ended.reason) == (False, "away", "stopped")
    headset.wait_until("!standIn.isOpen")
