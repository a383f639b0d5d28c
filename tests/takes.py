"""Numbers for simulated signal that no other test uses, the same in whatever order tests run."""

import zlib
from itertools import count

_TAKES_A_TEST = 100_000
_takes = count(100)


def start_takes_of(test_id):
    global _takes
    _takes = count(zlib.crc32(test_id.encode()) * _TAKES_A_TEST)


def next_take():
    return next(_takes)
