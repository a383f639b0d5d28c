from sqlalchemy import bindparam, select

from app.platform.db.prepared import Prepared
from app.records.galleries.tables import Gallery
from app.records.people.tables import Person

GALLERY = Prepared(
    select(Gallery, Person, Gallery.name).outerjoin(Person).where(Gallery.name == bindparam("name"))
)


def test_objects_are_as_the_orm_gives_them_and_any_change_is_stored(empty):
    db = empty.ctx.db
    with db.write() as session:
        assert GALLERY.first(session, name="other") is None
        gallery, nobody, name = GALLERY.first(session, name="default")
        assert (nobody, name) == (None, "default")
        gallery.hide_scores, gallery.max_far = True, None
    with db.read() as session:
        stored = session.get(Gallery, "default")
    assert (stored.hide_scores, stored.max_far) == (True, None)
    for column in Gallery.__table__.columns:
        assert getattr(gallery, column.name) == getattr(stored, column.name)
