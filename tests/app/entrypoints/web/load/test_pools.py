import gzip
import io
import threading

import anyio
import numpy as np
import pytest

from app.entrypoints.web.plumbing.load.pools import Pool, Pools, pool_for_files


def _npz(size, save):
    save(file := io.BytesIO(), samples=np.zeros(size, np.uint8))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "pool"),
    [
        (lambda: _npz(2**19, np.savez), Pool.LOGINS),
        (lambda: _npz(2**24, np.savez_compressed), Pool.LARGE),
        (lambda: gzip.compress(bytes(2**19)), Pool.LOGINS),
        (lambda: gzip.compress(bytes(2**21)) + gzip.compress(b"0"), Pool.MEDIUM),
        (lambda: b"PK, but no archive", Pool.LOGINS),
    ],
)
def test_a_packed_file_counts_for_what_it_unpacks_to(content, pool):
    assert pool_for_files([content()]) == pool


def test_keys_take_turns_in_a_pool():
    served = []

    async def queue_up():
        pools = Pools()
        async with anyio.create_task_group() as requests:
            for key in ["greedy"] * 5 + ["other"]:
                requests.start_soon(pools.run, Pool.LARGE, key, lambda key=key: served.append(key))

    anyio.run(queue_up)
    assert served.index("other") == 1


@pytest.mark.parametrize("pool", [Pool.LOGINS, Pool.MEDIUM, Pool.CHUNKS])
def test_lighter_work_does_not_wait_for_a_large_recording(pool):
    done, in_time = threading.Event(), []

    async def queue_up():
        pools = Pools()
        async with anyio.create_task_group() as requests:
            requests.start_soon(pools.run, Pool.LARGE, "a", lambda: in_time.append(done.wait(10)))
            requests.start_soon(pools.run, pool, "a", done.set)

    anyio.run(queue_up)
    assert in_time == [True]
