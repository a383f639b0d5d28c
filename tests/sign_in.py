"""The three parties of a sign-in: an upstream that can misbehave, an application and a browser."""

import base64
import json
import re
import secrets
import threading
import time
from contextlib import suppress
from html import unescape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

from authlib.oauth2.rfc7636 import create_s256_code_challenge as challenge_of
from joserfc import jwt
from joserfc.jwk import ECKey, KeySet

from tests.service import Api, http_client
from tests.streaming import chunk_of, fresh_signal

CLIENTS = "/v1/admin/oidc/clients"
RETURN = "https://app.example/return?from=eeg"
UPSTREAM_SECRET = "upstream secret: 100% +"
NEWCOMER = 20


def query_of(url):
    return dict(parse_qsl(urlsplit(url).query))


def new_key():
    return ECKey.generate_key("P-256", auto_kid=True)


class Upstream(ThreadingHTTPServer):
    """Set `claims`, `metadata`, `profile`, `sign` or `broken` to change what it says."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}"
        self.key, self.grants = new_key(), {}
        self.claims, self.metadata, self.profile, self.broken = {}, {}, {}, {}
        self.takes_basic = True
        threading.Thread(target=self.serve_forever, args=(0.005,), daemon=True).start()

    def stop(self):
        self.shutdown()
        self.server_close()

    def registration(self):
        return {"issuer": self.issuer, "client_id": "eegauth", "client_secret": UPSTREAM_SECRET}

    def log_in(self, url, subject):
        """Where it sends a browser that has given this subject's password."""
        assert url.startswith(f"{self.issuer}/authorize?"), url
        asked, code = query_of(url), secrets.token_hex(8)
        self.grants[code] = asked | {"sub": subject, "auth_time": int(time.time())}
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def sign(self, claims):
        return jwt.encode({"alg": "ES256", "kid": self.key.kid}, claims, self.key)

    def answer(self, path, form, authorization):
        if path in self.broken:
            return self.broken[path]()
        if path == "/keys":
            return 200, KeySet([self.key]).as_dict()
        if path == "/token":
            return self._token(form, authorization)
        if path == "/userinfo":
            subject = bytes.fromhex(authorization.removeprefix("Bearer ")).decode()
            return 200, {"sub": subject, "groups": ["staff"], **self.profile}
        endpoints = {
            "authorization_endpoint": f"{self.issuer}/authorize",
            "token_endpoint": f"{self.issuer}/token",
            "userinfo_endpoint": f"{self.issuer}/userinfo",
            "jwks_uri": f"{self.issuer}/keys",
        }
        return 200, {"issuer": self.issuer, **endpoints, **self.metadata}

    def _token(self, form, authorization):
        basic = base64.b64encode(b"eegauth:upstream%20secret%3A%20100%25%20%2B").decode()
        in_form = form.get("client_secret") == UPSTREAM_SECRET
        if not (authorization == f"Basic {basic}" if self.takes_basic else in_form):
            return 401, {"error": "invalid_client"}
        grant = self.grants.pop(form["code"], {})
        given = form["redirect_uri"], challenge_of(form["code_verifier"])
        if given != (grant.get("redirect_uri"), grant.get("code_challenge")):
            return 400, {"error": "invalid_grant"}
        now = int(time.time())
        claims = {"iss": self.issuer, "aud": "eegauth", "iat": now, "exp": now + 300}
        claims |= {name: grant[name] for name in ("sub", "nonce", "auth_time")}
        claims |= {"email": "zoë@example.org", **self.claims}
        id_token = self.sign({name: value for name, value in claims.items() if value is not None})
        return 200, {"id_token": id_token, "access_token": grant["sub"].encode().hex()}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["content-length"] or 0)).decode()))
        status, answer = self.server.answer(self.path, form, self.headers["authorization"])
        self.send_response(status)
        self.end_headers()
        with suppress(ConnectionError):  # eegauth does not wait for a slow or long answer
            self.wfile.write(json.dumps(answer).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass


class Application:
    def __init__(self, api, upstream, mode="required", **options):
        self.api, self.upstream = api, upstream
        body = {"name": "Payroll", "redirect_uris": [RETURN], "mode": mode, **options}
        self.created = api.ok("POST", CLIENTS, json=body | {"upstream": upstream.registration()})
        self.id, self.secret = self.created["client_id"], self.created["client_secret"]
        self.path = f"{CLIENTS}/{self.id}"

    def change(self, **fields):
        return self.api.call("PATCH", self.path, json=fields)

    def visit(self, subject, **parameters):
        """A new browser, after the first factor."""
        return Browser(self).authorize(**parameters).log_in(subject)


class Browser:
    """One sign-in. `response` is the last answer, and `location` where that leads."""

    def __init__(self, app, http=None):
        self.app = app
        self.http = http or http_client(app.api.http.base_url)
        self.verifier = secrets.token_urlsafe(40)

    def go(self, url, method="GET", **options):
        assert url.startswith(("/", "http://127.0.0.1:")), url
        self.response = self.http.request(method, url, **options)
        self.location = self.response.headers.get("location", "")
        return self

    def request(self, **other):
        parameters = {
            "client_id": self.app.id,
            "redirect_uri": RETURN,
            "response_type": "code",
            "scope": "openid email",
            "state": "a b&c=é",
            "nonce": "the nonce",
            "code_challenge": challenge_of(self.verifier),
            "code_challenge_method": "S256",
        }
        return {name: value for name, value in (parameters | other).items() if value is not None}

    def authorize(self, **other):
        self.go("/oidc/authorize", params=self.request(**other))
        self.asked = query_of(self.location)
        self.page = f"/oidc/sign-in/{self.asked.get('state')}"
        return self

    def log_in(self, subject):
        self.callback = self.app.upstream.log_in(self.location, subject)
        return self.go(self.callback)

    def capture(self):
        """The route of the capture that it has been sent to, and the holder of its token."""
        assert "/capture#" in self.location, (self.location, self.text)
        token = self.location.partition("#")[2]
        return f"/v1/captures/{token.split('.')[0]}", Api(self.app.api.http, token)

    def brief(self):
        path, holder = self.capture()
        return holder.get(f"{path}/brief")

    def stream(self, signal):
        path, holder = self.capture()
        return holder.call("POST", f"{path}/signal", json=chunk_of(signal))

    def wear(self, number):
        """Streams this simulated person's EEG, and comes back."""
        seconds = 45 if self.brief()["purpose"] == "enroll" else 32
        answer = self.stream(fresh_signal(number, seconds)).json()
        assert answer["status"] != "listening", answer
        return self.come_back()

    def come_back(self):
        return self.go(self.page)

    def press(self, choice, **fields):
        if found := re.search(r'name="token" value="(.*?)"', self.response.text):
            self.form_token = found[1]
        form = {"token": self.form_token, "choice": choice, **fields}
        return self.go(self.page, "POST", data=form)

    def recover(self, code):
        return self.press("code", code=code)

    @property
    def text(self):
        return " ".join(unescape(re.sub(r"<.*?>", " ", self.response.text, flags=re.S)).split())

    @property
    def codes(self):
        return re.findall(r"<code>(.*?)</code>", self.response.text)

    @property
    def answer(self):
        """What the application is told."""
        assert self.location.startswith(f"{RETURN}&"), (self.location, self.text)
        answer = query_of(self.location)
        assert answer["state"] == "a b&c=é"
        assert answer["iss"] == self.app.created["issuer"]
        assert ("code" in answer) != ("error" in answer)
        return answer

    def shows(self, status, words):
        """A page, which leads nowhere by itself."""
        assert self.response.headers.get("content-type", "").startswith("text/html"), self.location
        return (self.response.status_code, self.location) == (status, "") and words in self.text

    def redeem(self, as_app=None, via=None, **other):
        app = as_app or self.app
        form = {"grant_type": "authorization_code", "code": self.answer["code"]}
        form |= {"redirect_uri": RETURN, "code_verifier": self.verifier, **other}
        return (via or app.api).http.post("/oidc/token", data=form, auth=(app.id, app.secret))

    def claims(self, via=None):
        """Of the ID token, checked against the published keys."""
        response = self.redeem(via=via)
        assert response.status_code == 200, response.text
        self.tokens = response.json()
        keys = KeySet.import_key_set(self.app.api.http.get("/oidc/keys").json())
        return jwt.decode(self.tokens["id_token"], keys, ["RS256"]).claims

    def userinfo(self):
        return Api(self.app.api.http, self.tokens["access_token"]).call("GET", "/oidc/userinfo")


def issue_codes(api, person):
    return api.ok("POST", f"/v1/admin/people/{person}/recovery-codes")["codes"]


def recordings(api, person):
    return len(api.get(f"/v1/people/{person}")["recordings"])


def audited(api, action):
    """The outcomes, oldest first."""
    return [entry["outcome"] for entry in api.get("/v1/admin/audit", action=action)["items"]][::-1]


def oauth_error(response):
    assert set(response.json()) == {"error", "error_description"}
    return response.status_code, response.json()["error"]
