"""Verification and identification as a gallery grows, on generated templates of 14 channels."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import median

import numpy as np
from sqlalchemy import select

from app.platform.db.base import new_id
from app.platform.db.engine import open_database
from app.platform.settings import Settings
from app.records.galleries.queries import get_gallery
from app.records.people.tables import Person
from app.records.templates import store as templates
from app.usecases.maintenance.startup import set_up
from benchmarks.performance.harness import (
    KEYS,
    Bench,
    Connection,
    Ratio,
    mb,
    ms,
    new_home,
    seconds_of,
    serving,
    simulated_probe,
)

_SIMULATED = 100
_PROBED = 50
_ROUNDS = 200
_BATCH = 2000


def measure(_: Path) -> Iterator[Ratio]:
    with new_home() as home, serving(home) as bench:
        for gallery in ("small", "large"):
            bench.add_gallery(gallery)
            bench.enroll_simulated(gallery, range(_SIMULATED))
            bench.retrain(gallery)

        _generate_people(bench, "large", 10_000 - _SIMULATED)
        large, small = _medians(bench, ("verify", "large"), ("verify", "small"))
        what = "Verification at 10,000 people ÷ at 100"
        yield Ratio(what, large / small, "≤ 1.2", f"{ms(large)} ÷ {ms(small)}")

        _generate_people(bench, "large", 90_000)
        loading = _identification_seconds(bench, 0)
        identify, verify = _medians(bench, ("identify", "large"), ("verify", "large"))
        what = "Identification among 100,000"
        basis = f"{ms(identify)} ÷ {ms(verify)}"
        yield Ratio(f"{what} ÷ verification", identify / verify, "≤ 5", basis)
        yield Ratio(f"{what}: memory ÷ 2 GB", bench.memory() / 2e9, "< 1", mb(bench.memory()))

        bench.enroll_simulated("large", range(_SIMULATED, _SIMULATED + 1))
        after = _identification_seconds(bench, _SIMULATED)
        what = "Identification after one enrollment ÷ one that loads the index"
        yield Ratio(what, after / loading, "no reload", f"{ms(after)} ÷ {ms(loading)}")


def _identification_seconds(bench: Bench, number: int) -> float:
    return seconds_of(
        Connection(bench.server.url).ask, simulated_probe("identify", "large", number)
    )


def _medians(bench: Bench, *kinds: tuple[str, str]) -> list[float]:
    """The kinds take turns, so that a busy moment of the machine hits them alike."""
    connection = Connection(bench.server.url)
    rounds = [
        [seconds_of(connection.ask, simulated_probe(*kind, turn % _PROBED)) for kind in kinds]
        for turn in range(_ROUNDS)
    ]
    return [median(times) for times in zip(*rounds, strict=True)]


def _generate_people(bench: Bench, gallery_name: str, count: int) -> None:
    """Copies of the templates of people who are never probed, each with its own index vector."""
    random = np.random.default_rng(count)
    settings = Settings.model_validate({"home": bench.home, "database_url": None, **KEYS})
    with open_database(settings) as db:
        ctx, _ = set_up(settings, db)
        with db.read() as session:
            gallery = get_gallery(session, gallery_name)
            model, model_id = ctx.models.active(session, gallery), str(gallery.active_model)
            names = [f"sim-{number}" for number in range(_PROBED, _SIMULATED)]
            sources = select(Person).where(Person.gallery == gallery_name, Person.name.in_(names))
            drafts = [
                drafted
                for person in session.scalars(sources).all()
                if (
                    drafted := templates.draft_from_stored(
                        session, ctx.vault, model_id, model, person
                    )
                )
            ]
        for start in range(0, count, _BATCH):
            with db.write() as session:
                gallery = get_gallery(session, gallery_name, lock=True)
                for number in range(start, min(count, start + _BATCH)):
                    person = Person(id=new_id(), gallery=gallery_name, enrollment_seconds=30)
                    person.name = f"generated-{person.id}"
                    person.wrapped_key = ctx.vault.new_key(session, person.key_row)
                    session.add(person)
                    drafted = drafts[number % len(drafts)]
                    vector = random.permutation(drafted.index_vector)
                    drafted = replace(drafted, index_vector=vector)
                    templates.store(session, ctx.vault, gallery, person, drafted)
