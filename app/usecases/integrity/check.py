"""Checks every stored row, beside a running service or without one."""

from collections.abc import Iterator
from dataclasses import dataclass

from sqlalchemy import select

from app.records.captures import store as captures
from app.records.captures.tables import Capture
from app.records.models.tables import StoredModel
from app.records.people.tables import Person
from app.records.sign_in import store as sign_ins
from app.usecases.context import Context
from app.usecases.integrity import findings, json_columns
from app.usecases.integrity.repair import repair_model, repair_person


@dataclass(frozen=True)
class Damage:
    row: str
    gallery: str | None = None
    person: str | None = None


@dataclass(frozen=True)
class Report:
    people: int
    models: int
    damage: list[Damage]


def check(ctx: Context, *, repair: bool = False) -> Report:
    """With `repair`, also does what the service does when it meets such a row."""
    with ctx.db.read() as session:
        ctx.vault.require_current(session)
        model_ids = session.scalars(select(StoredModel.id)).all()
        people = session.execute(select(Person.id, Person.damaged)).all()
        columns = json_columns.find(session)
        of_sign_in = [Damage(row) for row in sign_ins.damaged_rows(session, ctx.vault)]
    of_models = {each: _of_model(ctx, each) for each in model_ids}
    of_people = {each: _of_person(ctx, each) for each, _ in people}
    if repair:
        for model_id in filter(of_models.get, model_ids):
            repair_model(ctx, model_id)
        for person_id, was_quarantined in people:
            if of_people[person_id] or was_quarantined:
                repair_person(ctx, person_id)
        for column in columns:
            json_columns.repair(ctx, column)
    rows = [each for found in (*of_models.values(), *of_people.values()) for each in found]
    rows += [Damage(str(each.finding)) for each in columns] + of_sign_in
    return Report(len(people), len(model_ids), [*_of_the_file(ctx), *rows, *_of_captures(ctx)])


def _of_model(ctx: Context, model_id: str) -> list[Damage]:
    with ctx.db.read() as session:
        if (model := session.get(StoredModel, model_id)) is None:
            return []
        found = findings.of_model(session, ctx.vault, model)
        return [Damage(str(each), model.gallery) for each in found]


def _of_person(ctx: Context, person_id: str) -> list[Damage]:
    with ctx.db.read() as session:
        if (person := session.get(Person, person_id)) is None:
            return []
        found = findings.of_person(session, ctx.vault, person)
        return [Damage(str(each), person.gallery, person.name) for each in found]


def _of_captures(ctx: Context) -> Iterator[Damage]:
    """Nothing repairs these: such a capture fails, and expires like any other."""
    with ctx.db.read() as session:
        for capture_id in session.scalars(select(Capture.id)).all():
            if capture := captures.find(session, capture_id):
                for each in findings.of_capture(session, ctx.vault, capture):
                    yield Damage(str(each), capture.gallery, capture.person)


def _of_the_file(ctx: Context) -> Iterator[Damage]:
    if ctx.db.is_sqlite:
        with ctx.db.read() as session:
            faults = session.connection().exec_driver_sql("PRAGMA integrity_check").scalars().all()
        yield from (Damage(f"the SQLite file: {fault}") for fault in faults if fault != "ok")
