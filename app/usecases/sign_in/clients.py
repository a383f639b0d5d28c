"""The applications that sign their people in here."""

from collections.abc import Iterator

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.platform.db.base import new_id
from app.platform.errors import Conflict, Forbidden, UnfitModel, UnknownClient
from app.records.audit import trail as audit
from app.records.galleries.queries import get_gallery
from app.records.galleries.tables import Gallery
from app.records.keys.caller import Caller, Scope
from app.records.keys.tables import ApiKey
from app.records.models.figures import active_judgement
from app.records.models.queue import no_model
from app.records.sign_in import store
from app.records.sign_in.tables import Mode, OidcClient, SignIn
from app.usecases.context import Context
from app.usecases.sign_in import names, signing
from app.usecases.sign_in.addresses import callback_url, own_issuer
from app.usecases.sign_in.protocol import new_secret, sha256
from app.usecases.sign_in.schemas import (
    ClientChange,
    ClientRequest,
    ClientView,
    NewClient,
    Upstream,
)

NO_LOCKOUT = "The gallery's lockout is off, so a stolen first factor has unlimited tries."
_SCOPES = (Scope.VERIFY.value, Scope.ENROLL.value)


def create(ctx: Context, caller: Caller, request: ClientRequest, issuer: str) -> NewClient:
    _require_unlimited(caller)
    secret = new_secret()
    client = OidcClient(
        **request.model_dump(mode="json", exclude={"upstream", "gallery"}),
        id=new_id(),
        gallery=caller.choose(request.gallery),
        key_id=new_id(),
        secret_digest=sha256(secret),
    )
    signing.ensure_key(ctx)
    with ctx.db.write() as session:
        gallery = get_gallery(session, client.gallery, lock=True)
        _require_model_for(session, gallery, request.mode)
        _set_upstream(ctx, session, client, request.upstream)
        session.add(_key_for(client))
        session.flush()
        session.add(client)
        session.flush()
        _audit(session, caller, client, "create_client", "mode")
        return NewClient(**dict(_view(session, client, issuer)), client_secret=secret)


def list_clients(ctx: Context, gallery: str | None, base_url: str) -> list[ClientView]:
    """A server with no client needs no issuer."""
    query = select(OidcClient).order_by(OidcClient.created_at)
    with ctx.db.read() as session:
        found = session.scalars(query.filter_by(gallery=gallery) if gallery else query).all()
        return [_view(session, client, own_issuer(ctx.settings, base_url)) for client in found]


def show(ctx: Context, caller: Caller, client_id: str, issuer: str) -> ClientView:
    with ctx.db.read() as session:
        return _view(session, get_client(session, caller, client_id), issuer)


def change(
    ctx: Context, caller: Caller, client_id: str, changes: ClientChange, issuer: str
) -> ClientView:
    _require_unlimited(caller)
    with ctx.db.write() as session:
        gallery, client = _lock(session, caller, client_id)
        if changes.mode != client.mode:
            _require_model_for(session, gallery, changes.mode)
        if changes.upstream:
            _require_same_people(session, client, changes.upstream)
            _set_upstream(ctx, session, client, changes.upstream)
            store.remove(session, SignIn.client_id == client.id)
        plain = changes.model_dump(mode="json", exclude={"upstream"}, exclude_none=True)
        for field, value in plain.items():
            setattr(client, field, value)
        session.merge(_key_for(client))
        _audit(session, caller, client, "change_client", *changes.model_dump(exclude_none=True))
        return _view(session, client, issuer)


def replace_secret(ctx: Context, caller: Caller, client_id: str, issuer: str) -> NewClient:
    _require_unlimited(caller)
    secret = new_secret()
    with ctx.db.write() as session:
        _, client = _lock(session, caller, client_id)
        client.secret_digest = sha256(secret)
        _audit(session, caller, client, "change_client", "client_secret")
        return NewClient(**dict(_view(session, client, issuer)), client_secret=secret)


def remove(ctx: Context, caller: Caller, client_id: str) -> None:
    """The client, its sign-ins and its tokens go with its key. Its people stay enrolled."""
    with ctx.db.write() as session:
        _, client = _lock(session, caller, client_id)
        _audit(session, caller, client, "delete_client")
        session.execute(delete(ApiKey).filter_by(id=client.key_id))
    ctx.db.scrub()


def get_client(session: Session, caller: Caller, client_id: str) -> OidcClient:
    client = session.get(OidcClient, client_id, populate_existing=True)
    if client is None or not caller.reaches(client.gallery):
        raise UnknownClient("No client has this id. GET /v1/admin/oidc/clients lists them.")
    return client


def caller_of(client: OidcClient, *, new_people_only: bool = False) -> Caller:
    return Caller(
        client.key_id, f"sign-in: {client.name}", _SCOPES, client.gallery, new_people_only
    )


def may_capture(session: Session, client: OidcClient) -> bool:
    key = session.get(ApiKey, client.key_id)
    return key is not None and key.revoked_at is None


def _key_for(client: OidcClient) -> ApiKey:
    """No secret has this digest, so the key cannot be used from outside."""
    return ApiKey(
        id=client.key_id,
        name=caller_of(client).name,
        digest=f"client:{client.id}",
        scopes=list(_SCOPES),
        gallery=client.gallery,
        revoked_at=None,
    )


def _lock(session: Session, caller: Caller, client_id: str) -> tuple[Gallery, OidcClient]:
    gallery = get_gallery(session, get_client(session, caller, client_id).gallery, lock=True)
    return gallery, get_client(session, caller, client_id)


def _set_upstream(ctx: Context, session: Session, client: OidcClient, upstream: Upstream) -> None:
    """Under a new key, so that this also repairs a client whose key is damaged."""
    client.wrapped_key = ctx.vault.new_key(session, client.key_row)
    client.upstream_issuer, client.upstream_client_id = upstream.issuer, upstream.client_id
    secret = upstream.client_secret.encode()
    client.upstream_secret = ctx.vault.cipher(client).seal(secret, client.secret_row)


def _require_unlimited(caller: Caller) -> None:
    if caller.new_people_only:
        raise Forbidden("A client adds to finished enrollments, and this key is for new people.")


def _require_model_for(session: Session, gallery: Gallery, mode: Mode | None) -> None:
    if mode is not Mode.REQUIRED:
        return
    grade, verdict = active_judgement(session, gallery)
    if grade is None:
        raise no_model(session, gallery)
    if grade == "unfit":
        raise UnfitModel(f"{verdict} Until then, use the mode `trial`.")


def _require_same_people(session: Session, client: OidcClient, upstream: Upstream) -> None:
    if upstream.issuer != client.upstream_issuer and names.has_people(session, client):
        raise Conflict(
            "People have signed in to this gallery. Another issuer's subjects are other people, "
            "who would enroll on the first factor alone. If you mean that, register a new client."
        )


def _audit(session: Session, caller: Caller, client: OidcClient, action: str, *what: str) -> None:
    target = " ".join([client.id, *(f"mode={client.mode}" if w == "mode" else w for w in what)])
    audit.record(session, caller, action, gallery=client.gallery, target=target)


def _view(session: Session, client: OidcClient, issuer: str) -> ClientView:
    shown = ("name", "gallery", "mode", "redirect_uris", "require_pkce", "created_at")
    return ClientView.model_validate(
        {
            **{field: getattr(client, field) for field in shown},
            "client_id": client.id,
            "upstream": {"issuer": client.upstream_issuer, "client_id": client.upstream_client_id},
            "issuer": issuer,
            "upstream_redirect_uri": callback_url(issuer, client.upstream_issuer),
            "warnings": list(_warnings(session, client)),
        }
    )


def _warnings(session: Session, client: OidcClient) -> Iterator[str]:
    gallery = get_gallery(session, client.gallery)
    if not may_capture(session, client):
        yield "Its API key is revoked, so it offers no headset. Any change to it restores the key."
    if not names.is_main(session, client):
        main = names.main_issuer(session, client)
        yield (
            f"This gallery's people come from {main}. Those of this upstream enroll apart from "
            f"them, under names that begin with `{names.prefix_of(client)}`."
        )
    if client.mode != Mode.REQUIRED:
        return
    grade, verdict = active_judgement(session, gallery)
    if grade in (None, "unfit"):
        yield f"Only recovery codes work now. {verdict or 'The gallery has no model.'}"
    elif grade != "measured":
        yield str(verdict)
    if not gallery.lockout:
        yield NO_LOCKOUT
