def demo() -> None:
    """Try it all on simulated people, with a throw-away server."""
