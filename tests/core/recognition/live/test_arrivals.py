import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.common.errors import TooLarge
from core.recognition.live import arrivals
from core.recognition.live.arrivals import Arrivals


@given(st.lists(st.tuples(st.integers(0, 40), st.integers(1, 12)), min_size=1, max_size=12))
def test_each_number_is_new_exactly_once(chunks):
    arrived, seen = Arrivals(), set()
    for start, length in chunks:
        numbers = set(range(start, start + length))
        assert arrived.add(start, start + length).tolist() == sorted(numbers - seen)
        seen |= numbers
    assert arrived.count == len(seen)
    assert (arrived.next_offset, arrived.span) == (max(seen) + 1, max(seen) + 1 - min(seen))
    assert len(arrived.edges) == 2 * sum(number - 1 not in seen for number in seen)


def test_gaps_are_bounded(monkeypatch):
    monkeypatch.setattr(arrivals, "MAX_GAPS", 2)
    arrived = Arrivals()
    for start in (0, 2, 4):
        arrived.add(start, start + 1)
    with pytest.raises(TooLarge, match="gaps"):
        arrived.add(6, 7)
