"""The HTTP API as methods."""

import os
import time
import uuid
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Self, Unpack

import httpx

from .decoding import Result, decode
from .errors import ClientError
from .results import (
    AuditEntry,
    Capture,
    Enrollment,
    Gallery,
    Identification,
    Inspection,
    Key,
    LoginReport,
    Model,
    NewCapture,
    OidcClient,
    Page,
    Person,
    Readiness,
    Recovery,
    RecoveryCodes,
    Verification,
)
from .transport import Transport, json_of, segment, server_url
from .uploads import Hints, Recording, fields_of, files_of

_PAGE_SIZE = 500
_POLL_SECONDS = (0.1, 2.0)


class Client:
    """A connection to one gallery of an eegauth server. Threads may share it.

    `url` and `key` default to EEGAUTH_URL and EEGAUTH_API_KEY, and `gallery` to the key's own or
    `default`. A recording is a path, a list of paths, a file's bytes, an MNE Raw or Epochs, or an
    array of channels by samples with NaN where one was lost. Whatever fails raises `ClientError`.
    """

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        gallery: str | None = None,
        timeout: float = 120.0,
        retries: int = 3,
    ) -> None:
        key = os.environ.get("EEGAUTH_API_KEY", "") if key is None else key
        if gallery == "":
            raise ClientError("invalid_request", "The gallery's name cannot be empty.")
        self._gallery = gallery
        self._timeout = timeout
        self._transport = Transport(server_url(url), key, timeout, retries)

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Recordings

    def enroll(
        self,
        person: str,
        recording: Recording,
        *,
        session: str | None = None,
        **hints: Unpack[Hints],
    ) -> Enrollment:
        """Enroll a person, or add to one. `session` labels the sitting: use its date."""
        return self._submit(Enrollment, "enroll", recording, hints, person=person, session=session)

    def add_background(
        self,
        person: str,
        recording: Recording,
        *,
        session: str | None = None,
        **hints: Unpack[Hints],
    ) -> Enrollment:
        """Add a recording that only trains the background model, and never lets anyone in."""
        route = "admin/background"
        return self._submit(Enrollment, route, recording, hints, person=person, session=session)

    def verify(self, person: str, recording: Recording, **hints: Unpack[Hints]) -> Verification:
        """Check a claimed identity. A rejected claim is an answer, not an error."""
        return self._submit(Verification, "verify", recording, hints, person=person)

    def identify(
        self, recording: Recording, *, top: int | None = None, **hints: Unpack[Hints]
    ) -> Identification:
        """Find out whose recording this is. The answer's `person` is None for a stranger."""
        return self._submit(Identification, "identify", recording, hints, top=top)

    def inspect(self, recording: Recording, **hints: Unpack[Hints]) -> Inspection:
        """What the server reads from a recording, and how good it is. Stores nothing."""
        return self._submit(Inspection, "inspect", recording, hints)

    # Captures

    def create_capture(
        self,
        person: str,
        purpose: str = "verify",
        *,
        session: str | None = None,
        return_url: str | None = None,
        keep: bool = False,
        allow_unfit: bool = False,
        watch: bool = False,
    ) -> NewCapture:
        """Open a live login (`verify`), enrollment (`enroll`) or `watch` for the person.

        With `watch=True`, an accepted login goes on as a watch.
        """
        body = _given(person=person, purpose=purpose, session=session, return_url=return_url)
        # An older server refuses `watch`, even when it is false.
        body |= _given(keep=keep, allow_unfit=allow_unfit, watch=watch or None)
        return self._ask(NewCapture, "POST", "captures", json=body)

    def get_capture(
        self, id: str, *, wait: float | None = None, presence: str | None = None
    ) -> Capture:
        """A capture's outcome, or how far it is.

        `wait` holds the answer back for up to that many seconds, until the status or the presence
        changes. Give the `presence` that you saw last, so that no change between calls is missed.
        """
        query = {"wait": wait, "presence": presence}
        longer: dict[str, Any] = {"timeout": self._timeout + wait} if wait else {}
        return self._ask(Capture, "GET", f"captures/{segment(id)}", query=query, **longer)

    def end_capture(self, id: str) -> None:
        """End a capture or a watch, and delete its signal."""
        self._send("DELETE", f"captures/{segment(id)}", repeatable=True)

    def confirm_capture(self, id: str) -> Capture:
        """Add a kept capture to the enrollment, once you know by other means who it was."""
        return self._ask(Capture, "POST", f"captures/{segment(id)}/confirm", repeatable=True)

    # People

    def list_people(
        self, *, search: str | None = None, role: str = "enrollment"
    ) -> Iterator[Person]:
        """Everyone with recordings of this role (`enrollment` or `background`), by name."""
        return self._pages(Person, "people", search=search, role=role, limit=_PAGE_SIZE)

    def get_person(self, person: str) -> Person:
        return self._ask(Person, "GET", f"people/{segment(person)}")

    def unlock_person(self, person: str) -> Person:
        return self._ask(Person, "POST", f"admin/people/{segment(person)}/unlock", repeatable=True)

    def export_person(self, person: str) -> bytes:
        """Everything stored about a person, decrypted, as a zip."""
        return self._send("GET", f"admin/people/{segment(person)}/export").content

    def erase_person(self, person: str) -> None:
        self._send("DELETE", f"people/{segment(person)}")

    def revert_adaptation(self, person: str) -> None:
        """Take a person's template back to their enrollment alone."""
        self._send("DELETE", f"admin/people/{segment(person)}/adaptation")

    def delete_recording(self, id: str) -> None:
        self._send("DELETE", f"admin/recordings/{segment(id)}")

    # Recovery codes

    def create_recovery_codes(self, person: str) -> RecoveryCodes:
        """A person's first one-time codes. A second call raises `conflict`."""
        return self._ask(RecoveryCodes, "POST", f"people/{segment(person)}/recovery-codes")

    def issue_recovery_codes(self, person: str) -> RecoveryCodes:
        """As an admin, give a person new codes. The old ones end."""
        return self._ask(RecoveryCodes, "POST", f"admin/people/{segment(person)}/recovery-codes")

    def recover(self, person: str, code: str) -> Recovery:
        """Check a recovery code and use it up. A wrong code is an answer, not an error."""
        return self._ask(Recovery, "POST", "recover", json={"person": person, "code": code})

    def overrule_recording(self, id: str, *, withdraw: bool = False) -> Person:
        """Vouch for a recording that was `left_out`, or take that back."""
        route = f"admin/recordings/{segment(id)}/overrule"
        return self._ask(Person, "DELETE" if withdraw else "POST", route, repeatable=True)

    def get_login_report(self) -> LoginReport:
        return self._ask(LoginReport, "GET", "admin/logins")

    # Sign-in

    def create_oidc_client(
        self,
        name: str,
        redirect_uris: Sequence[str],
        mode: str,
        upstream: Mapping[str, str],
        *,
        require_pkce: bool = True,
    ) -> OidcClient:
        """`mode` is `trial` or `required`. `upstream` is {issuer, client_id, client_secret}."""
        body = _given(name=name, redirect_uris=redirect_uris, mode=mode, gallery=self._gallery)
        body |= {"upstream": dict(upstream), "require_pkce": require_pkce}
        return self._ask(OidcClient, "POST", "admin/oidc/clients", json=body)

    def list_oidc_clients(self) -> list[OidcClient]:
        return list(self._pages(OidcClient, "admin/oidc/clients"))

    def get_oidc_client(self, id: str) -> OidcClient:
        return self._ask(OidcClient, "GET", f"admin/oidc/clients/{segment(id)}")

    def change_oidc_client(self, id: str, **fields: Any) -> OidcClient:
        """Set any of `name`, `redirect_uris`, `mode`, `require_pkce` and the whole `upstream`."""
        route = f"admin/oidc/clients/{segment(id)}"
        return self._ask(OidcClient, "PATCH", route, repeatable=True, json=fields)

    def renew_oidc_secret(self, id: str) -> OidcClient:
        """The old secret ends at once."""
        return self._ask(OidcClient, "POST", f"admin/oidc/clients/{segment(id)}/secret")

    def delete_oidc_client(self, id: str) -> None:
        self._send("DELETE", f"admin/oidc/clients/{segment(id)}")

    def get_readiness(self, id: str) -> Readiness:
        return self._ask(Readiness, "GET", f"admin/oidc/clients/{segment(id)}/readiness")

    # Models

    def retrain(
        self,
        *,
        method: str | None = None,
        features: str | None = None,
        params: Mapping[str, str | float | bool] | None = None,
        target_far: float | None = None,
        at_eer: bool = False,
        activate: str | None = None,
    ) -> Model:
        """Queue a training run. What is left out is as the gallery has it.

        `at_eer` drops the target that the gallery or its active model has. `activate` is
        `if_no_worse`, `always` or `never`.
        """
        if at_eer and target_far is not None:
            raise ClientError("invalid_request", "Give `target_far` or `at_eer`, not both.")
        params = None if params is None else dict(params)
        body = _given(method=method, features=features, params=params, target_far=target_far)
        body |= _given(activate=activate) | ({"target_far": None} if at_eer else {})
        return self._ask(Model, "POST", "admin/retrain", json=body)

    def wait_for_model(
        self,
        id: str,
        *,
        timeout: float | None = None,
        progress: Callable[[Model], object] | None = None,
    ) -> Model:
        """The model once it is ready; else the code is `training_failed` or `still_training`."""
        start = time.monotonic()
        while (model := self.get_model(id)).status != "ready":
            waited = time.monotonic() - start
            if model.status == "failed":
                raise ClientError("training_failed", f"Training failed: {model.error}")
            if timeout is not None and waited >= timeout:
                raise ClientError("still_training", f"Model {id} is not ready after {timeout:g} s.")
            if progress:
                progress(model)
            time.sleep(min(max(waited / 10, _POLL_SECONDS[0]), _POLL_SECONDS[1]))
        return model

    def list_models(self) -> list[Model]:
        """Models and training runs, newest first."""
        return list(self._pages(Model, "admin/models"))

    def get_model(self, id: str) -> Model:
        return self._ask(Model, "GET", f"admin/models/{segment(id)}")

    def activate_model(self, id: str) -> Model:
        return self._ask(Model, "POST", f"admin/models/{segment(id)}/activate", repeatable=True)

    def delete_model(self, id: str) -> None:
        self._send("DELETE", f"admin/models/{segment(id)}")

    # Galleries

    def list_galleries(self) -> list[Gallery]:
        return list(self._pages(Gallery, "admin/galleries"))

    def get_gallery(self, name: str) -> Gallery:
        return self._ask(Gallery, "GET", f"admin/galleries/{segment(name)}")

    def create_gallery(self, name: str, **settings: Any) -> Gallery:
        """`settings` are fields of `Gallery`, such as `channels` and `target_far`."""
        return self._ask(Gallery, "POST", "admin/galleries", json={"name": name, **settings})

    def change_gallery(self, name: str, **policy: Any) -> Gallery:
        """Set fields such as `max_far`, `lockout` or `return_origins`. None lifts a rate."""
        route = f"admin/galleries/{segment(name)}"
        return self._ask(Gallery, "PATCH", route, repeatable=True, json=policy)

    def erase_gallery(self, name: str) -> None:
        """Erase a gallery with its people, models and keys."""
        self._send("DELETE", f"admin/galleries/{segment(name)}")

    # Keys and the audit trail

    def list_keys(self) -> list[Key]:
        return list(self._pages(Key, "admin/keys"))

    def get_key(self, id: str | None = None) -> Key:
        """Without an id, this client's own key: any key may ask for that."""
        return self._ask(Key, "GET", "key" if id is None else f"admin/keys/{segment(id)}")

    def create_key(
        self,
        name: str,
        scopes: Sequence[str],
        *,
        rate_limit: int | None = None,
        new_people_only: bool = False,
    ) -> Key:
        """The answer's `key` is the secret. If the client has a `gallery`, it is tied to that."""
        body = _given(name=name, scopes=scopes, rate_limit=rate_limit)
        if new_people_only:  # an older server refuses the field, even when it is false
            body["new_people_only"] = True
        return self._ask(Key, "POST", "admin/keys", json=body)

    def revoke_key(self, id: str) -> None:
        self._send("DELETE", f"admin/keys/{segment(id)}")

    def list_audit(
        self, *, person: str | None = None, action: str | None = None
    ) -> Iterator[AuditEntry]:
        """Who did what, newest first."""
        return self._pages(
            AuditEntry, "admin/audit", person=person, action=action, limit=_PAGE_SIZE
        )

    def export_audit(self, *, person: str | None = None, action: str | None = None) -> bytes:
        """The audit trail as CSV."""
        query = {"person": person, "action": action}
        return self._send("GET", "admin/audit/export", query=query).content

    def _submit(
        self, result: type[Result], route: str, recording: Recording, hints: Hints, **fields: Any
    ) -> Result:
        return self._ask(
            result,
            "POST",
            route,
            repeatable=True,
            headers={"Idempotency-Key": str(uuid.uuid4())},
            data=_given(**fields, **fields_of(hints)),
            files=[("file", file) for file in files_of(recording)],
        )

    def _pages(self, result: type[Result], route: str, **query: Any) -> Iterator[Result]:
        while True:
            page = self._ask(Page, "GET", route, query=query)
            yield from (decode(result, item) for item in page.items)
            if page.next is None:
                return
            query["after"] = page.next

    def _ask(self, result: type[Result], method: str, route: str, **request: Any) -> Result:
        return decode(result, json_of(self._send(method, route, **request)))

    def _send(
        self,
        method: str,
        route: str,
        query: Mapping[str, Any] | None = None,
        repeatable: bool = False,
        **content: Any,
    ) -> httpx.Response:
        return self._transport.send(
            method,
            f"/v1/{route}",
            repeatable=repeatable or method == "GET",
            params=_given(gallery=self._gallery, **(query or {})),
            **content,
        )


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
