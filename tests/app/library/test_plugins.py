import pytest

from eegauth import InvalidRequest, MissingPlugin, Recognizer, simulate
from tests.service import fresh_probe, refusal

PLUGGED = {"method": "cosine", "features": "band-power"}
GONE = "the method 'cosine' from the package eegauth-example-plugin"


@pytest.mark.filterwarnings("ignore:This model cannot guard")
def test_a_saved_file_finds_its_plug_ins_or_names_them(site, tmp_path):
    recognizer = Recognizer(**PLUGGED, progress=False)
    recognizer.fit([simulate(n, 12) for n in range(6)], [f"sim-{n}" for n in range(6)])
    recognizer.save(path := tmp_path / "lab.eegauth")
    probe = simulate(3, 5, take=1)
    assert Recognizer.load(path).verify("sim-3", probe) == recognizer.verify("sim-3", probe)
    assert recognizer.predict(probe) == ["sim-3"]
    for change in (site.uninstall, lambda: site.install(name="another-package")):
        change()
        with pytest.raises(MissingPlugin, match=GONE):
            Recognizer.load(path)


def test_a_broken_plug_in_is_named_and_takes_no_built_in_name(
    site, enrollments, fitted_once, tmp_path
):
    entries = {"broken": "absent_module:make", "filterbank": "absent_module:make"}
    site.install(**{"entry-points": {"eegauth.features": entries}})
    with pytest.raises(MissingPlugin, match=r"'broken' from .* No module named 'absent_module'"):
        Recognizer(features="broken").fit(*enrollments)
    with pytest.raises(InvalidRequest, match=r"Choose from: filterbank, .* broken"):
        Recognizer(features="brokne").fit(*enrollments)
    fitted_once.save(path := tmp_path / "lab.eegauth")
    assert Recognizer.load(path).verify("sim-0", simulate(0, 5, take=1))


@pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
def test_the_server_serves_a_plug_in_and_does_without_it(site, service, start):
    service.ok("POST", "/v1/admin/galleries", json={"name": "lab", **PLUGGED})
    for number in range(7):
        service.enroll(number, gallery="lab")
    service.train_queued()
    assert start().verify(1, gallery="lab")["accepted"]
    assert not service.verify(1, fresh_probe(2), gallery="lab")["accepted"]

    site.uninstall()
    service = start()
    answer = service.send("verify", fresh_probe(1), person="sim-1", gallery="lab")
    assert refusal(answer) == (409, "missing_plugin")
    assert GONE in answer.json()["detail"]
    assert service.verify(1)["accepted"]
    for path in ("/readyz", "/v1/admin/galleries", "/v1/admin/models", "/v1/people"):
        service.get(path, gallery="lab")
    service.ok("PATCH", "/v1/admin/galleries/lab", json={"lockout": False})
    service.ok("DELETE", "/v1/people/sim-0", params={"gallery": "lab"})

    service.retrain(gallery="lab", method="mssvdd", features="filterbank", activate="if_no_worse")
    assert service.verify(6, gallery="lab")["accepted"]
