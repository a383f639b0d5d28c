"""One request of the browser that began a sign-in. No other browser can take it a step further."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from sqlalchemy.orm import Session

from app.platform.errors import Conflict, Forbidden
from app.records.people.tables import Person
from app.records.sign_in import store
from app.records.sign_in.store import Details
from app.records.sign_in.tables import OidcClient, SignIn, Stage
from app.usecases.context import Context
from app.usecases.sign_in.addresses import page_url
from app.usecases.sign_in.protocol import Answer, back_to_application, derived, same, sha256
from app.usecases.sign_in.recovery import lock_named


class Superseded(Conflict):
    """Another request of the same browser has moved the sign-in on, as a double click does."""


@dataclass(frozen=True)
class Redirect:
    url: str


@dataclass(frozen=True)
class Visit:
    ctx: Context
    client: OidcClient
    sign_in: SignIn
    details: Details
    cookie: str = field(repr=False)

    @property
    def person(self) -> str:
        assert self.sign_in.person is not None, "the first factor comes first"
        return self.sign_in.person

    @property
    def url(self) -> str:
        return page_url(self.details.issuer, self.sign_in.id)

    @property
    def form_token(self) -> str:
        """SameSite cookies alone would let a site under the same domain post our forms."""
        return derived(self.cookie, "form")

    def again(self) -> "Visit":
        return load(self.ctx, self.sign_in.id, self.cookie)

    @contextmanager
    def changing(self) -> Iterator[tuple[Session, SignIn, Person | None]]:
        """The sign-in and its person, locked, provided that it is still at this stage."""
        with self.ctx.db.write() as session:
            person = lock_named(session, self.client.gallery, self.sign_in.person)
            locked = store.find(session, SignIn.id == self.sign_in.id, lock=True)
            if locked is None:
                raise ended()
            if (locked.stage, locked.captures) != (self.sign_in.stage, self.sign_in.captures):
                raise Superseded("This sign-in has gone on in another tab.")
            yield session, locked, person
            store.seal_details(self.ctx.vault.cipher(self.client), locked, self.details)

    def abandon(self, **error: str) -> Answer:
        with self.ctx.db.write() as session:
            this = (SignIn.id == self.sign_in.id) & (SignIn.stage == self.sign_in.stage)
            if not store.remove(session, this):
                raise Superseded("This sign-in has gone on in another tab.")
        return back_to_application(self.details, **error)


def load(ctx: Context, sign_in_id: str, cookie: str) -> Visit:
    with ctx.db.read() as session:
        sign_in = store.find(session, SignIn.id == sign_in_id) if sign_in_id.isalnum() else None
        client = session.get(OidcClient, sign_in.client_id) if sign_in else None
    if sign_in is None or client is None or sign_in.stage == Stage.TOKEN_ISSUED:
        raise ended()
    if not same(sign_in.browser_digest, sha256(cookie)):
        raise Forbidden(
            "This sign-in began in another browser, or this one refuses cookies. Go back to the "
            "application, and sign in from there."
        )
    details = store.open_details(ctx.vault.cipher(client), sign_in)
    is_registered = details.redirect_uri in client.redirect_uris
    if not is_registered or details.upstream_issuer != client.upstream_issuer:
        raise ended()
    return Visit(ctx, client, sign_in, details, cookie)


def ended() -> Forbidden:
    return Forbidden(
        "This sign-in has ended or expired. Go back to the application, and sign in again."
    )
