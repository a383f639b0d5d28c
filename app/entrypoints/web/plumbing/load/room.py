from builtins import int as Room  # noqa: F401
