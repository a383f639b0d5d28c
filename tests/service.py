"""The API as tests call it, with simulated people named sim-0, sim-1, ..."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

import httpx

from core.signal.simulation import simulate
from tests.files import edf_bytes
from tests.takes import next_take

ADMIN_KEY = "admin-key-for-tests"
MASTER_KEY = "master-key-for-tests"


def http_client(url):
    # verify=False: there is no TLS here, and loading certificates takes longer than most tests.
    return httpx.Client(base_url=url, timeout=120, trust_env=False, verify=False)


def name_of(number):
    return f"sim-{number}"


@lru_cache(maxsize=64)
def enrollment(number, seconds=40, take=0):
    return edf_bytes(simulate(number, seconds, take))


def fresh_probe(number, seconds=5):
    return edf_bytes(simulate(number, seconds, next_take()))


def at_once(calls):
    with ThreadPoolExecutor(len(calls)) as pool:
        return list(pool.map(lambda call: call(), calls))


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return found


def refusal(response):
    assert response.headers["content-type"] == "application/problem+json", response.text
    return response.status_code, response.json()["code"]


class Api:
    def __init__(self, http, key=ADMIN_KEY):
        self.http = http
        self.key = key

    def call(self, method, path, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.key}", **(headers or {})}
        return self.http.request(method, path, headers=headers, **options)

    def ok(self, method, path, **options):
        response = self.call(method, path, **options)
        assert response.is_success, response.text
        return response.json() if response.content else None

    def get(self, path, **params):
        return self.ok("GET", path, params=params)

    def send(self, route, content, headers=None, **fields):
        files = {"file": ("recording", content)}
        return self.call("POST", f"/v1/{route}", headers, data=fields, files=files)

    def answer(self, route, content, **fields):
        response = self.send(route, content, **fields)
        assert response.is_success, response.text
        return response.json()

    def enroll(self, number, content=None, **fields):
        fields.setdefault("person", name_of(number))
        return self.answer("enroll", content or enrollment(number), **fields)

    def verify(self, number, content=None, **fields):
        return self.answer(
            "verify", content or fresh_probe(number), person=name_of(number), **fields
        )

    def identify(self, content, **fields):
        return self.answer("identify", content, **fields)

    def impersonate(self, number):
        """The raw response to a stranger's attempt."""
        return self.send("verify", fresh_probe(50), person=name_of(number))

    def with_key(self, *scopes, **options):
        body = {"name": "test", "scopes": scopes, **options}
        return Api(self.http, self.ok("POST", "/v1/admin/keys", json=body)["key"])

    def set_policy(self, **policy):
        return self.ok("PATCH", "/v1/admin/galleries/default", json=policy)

    def models(self, **params):
        return self.get("/v1/admin/models", **params)["items"]

    def start_retrain(self, **body):
        return self.ok("POST", "/v1/admin/retrain", json=body)["id"]

    def model(self, model_id):
        return self.get(f"/v1/admin/models/{model_id}")

    def wait_for_model(self, model_id):
        wait_for(lambda: self.model(model_id)["status"] in ("ready", "failed"), 300)
        model = self.model(model_id)
        assert model["status"] == "ready", model["error"]
        return model
