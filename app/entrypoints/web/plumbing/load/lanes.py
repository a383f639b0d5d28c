from builtins import object as Lanes  # noqa: F401
