from tests.released.interface import RELEASED, names


def test_every_released_name_is_still_there():
    assert set(RELEASED.read_text().splitlines()) - names() == set()
