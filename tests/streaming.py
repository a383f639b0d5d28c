"""Captures as tests call them."""

import numpy as np

from core.signal.simulation import simulate
from tests.service import Api, name_of
from tests.takes import next_take

IMPOSTOR = 2


def fresh_signal(number, seconds=32):
    return simulate(number, seconds, next_take())


def chunk_of(recording, start=0.0, stop=None, **other):
    """The request's body for these seconds."""
    first = round(start * recording.sfreq)
    samples = recording.samples[:, first : stop and round(stop * recording.sfreq)]
    rows = np.where(np.isnan(samples), None, samples.astype(float).round(3)).tolist()
    described = {"sfreq": recording.sfreq, "channel_names": recording.channels, "unit": "uV"}
    return {**described, "offset": first, "samples": rows, **other}


class LiveCapture:
    def __init__(self, api, number, purpose="verify", **options):
        self.api = api
        self.created = api.ok(
            "POST", "/v1/captures", json={"person": name_of(number), "purpose": purpose, **options}
        )
        self.id, self.token = self.created["id"], self.created["token"]
        self.path = f"/v1/captures/{self.id}"

    def post(self, chunk, via=None):
        holder = Api((via or self.api).http, self.token)
        return holder.call("POST", f"{self.path}/signal", json=chunk)

    def send(self, recording, start=0.0, stop=None, via=None):
        response = self.post(chunk_of(recording, start, stop), via)
        assert response.status_code == 200, response.text
        return response.json()

    def stream(self, recording, start=0):
        """A second at a time until it ends; every answer."""
        answers = []
        for second in range(start, int(recording.seconds)):
            answers.append(self.send(recording, second, second + 1))
            if answers[-1]["status"] != "listening" and not answers[-1]["watching"]:
                break
        return answers

    def go_on(self, recording, skip=0, via=None):
        """All of it in one chunk, `skip` numbers after the last sample so far."""
        chunk = chunk_of(recording, offset=self.brief()["next_offset"] + skip)
        response = self.post(chunk, via)
        assert response.status_code == 200, response.text
        return response.json()

    def stop(self):
        return Api(self.api.http, self.token).ok("POST", f"{self.path}/stop")

    def brief(self):
        return Api(self.api.http, self.token).get(f"{self.path}/brief")

    def outcome(self):
        return self.api.get(self.path)

    def confirm(self, api=None):
        return (api or self.api).call("POST", f"{self.path}/confirm")
