import json
import tracemalloc

import numpy as np
import pytest

from core.common.errors import TooLarge, UnreadableRecording
from core.readers.common.large_json import parse_json

ROW = b"[" + b"1.5," * 100_000 + b"2]"


@pytest.mark.parametrize("indent", [None, 2])
def test_long_samples_come_back_exactly_with_the_other_fields(indent):
    samples = np.random.default_rng(0).normal(size=(3, 9000))
    samples[1, 7] = samples[2, -1] = np.nan
    rows = samples.tolist()
    rows[2][-1] = None
    others = {"note": '"samples": [[1]]', "meta": {"samples": [[1, 2]]}, "sfreq": 256}
    document = parse_json(json.dumps({**others, "samples": rows}, indent=indent).encode())
    np.testing.assert_array_equal(document.pop("samples"), samples)
    assert document == others


@pytest.mark.parametrize("last", [b"true", b'"2"', b"{}", b"", b"2 2", b"2,3", b"9" * 400])
def test_a_value_that_is_no_sample_is_refused(last):
    with pytest.raises(UnreadableRecording):
        parse_json(b'{"samples": [%b, %b]}' % (ROW, ROW.replace(b"2]", last + b"]")))


@pytest.mark.parametrize(
    ("before", "repeated", "after"),
    [
        (b'{"samples": [', b"[],", b"[]]}"),
        (b'{"samples": [', b"[0],", b"[0]]}"),
        (b'{"samples": [', b"0,", b"0]}"),
        (b'{"samples": [[', b"0,", b'0]], "sfreq": 256}'),
        (b'{"samples": [[0]], "other": [', b"{},", b"{}]}"),
        (b"", b"[", b""),
    ],
)
def test_a_body_past_a_limit_is_refused_in_less_memory_than_itself(before, repeated, after):
    body = before + repeated * (2**25 // len(repeated)) + after
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge):
            parse_json(body)
        assert tracemalloc.get_traced_memory()[1] < len(body)
    finally:
        tracemalloc.stop()
