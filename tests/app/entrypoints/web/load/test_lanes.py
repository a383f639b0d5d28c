import gzip
import io

import anyio
import numpy as np
import pytest

from app.entrypoints.web.plumbing.load.lanes import Lane, Lanes, lane_for_files


def _npz(size, save):
    save(file := io.BytesIO(), samples=np.zeros(size, np.uint8))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "lane"),
    [
        (lambda: _npz(2**19, np.savez), Lane.QUICK),
        (lambda: _npz(2**24, np.savez_compressed), Lane.SLOW),
        (lambda: gzip.compress(bytes(2**19)), Lane.QUICK),
        (lambda: gzip.compress(bytes(2**21)) + gzip.compress(b"0"), Lane.MIDDLE),
        (lambda: b"PK, but no archive", Lane.QUICK),
    ],
)
def test_a_packed_file_counts_for_what_it_unpacks_to(content, lane):
    assert lane_for_files([content()]) == lane


def test_keys_take_turns_in_a_lane():
    served = []

    async def queue_up():
        lanes = Lanes()
        async with anyio.create_task_group() as requests:
            for key in ["greedy"] * 5 + ["other"]:
                requests.start_soon(lanes.run, Lane.SLOW, key, lambda key=key: served.append(key))

    anyio.run(queue_up)
    assert served.index("other") == 1
