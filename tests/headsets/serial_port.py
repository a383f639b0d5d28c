"""A board behind a pseudo-terminal, for BrainFlow's own serial drivers."""

import os
import select
import threading
from contextlib import contextmanager
from types import SimpleNamespace

import pytest


@contextmanager
def serial_board(answer):
    """`answer` gives the board's bytes for a command. Yields the `port` and its `commands`."""
    tty = pytest.importorskip("tty", reason="needs a pseudo-terminal")
    board, computer = os.openpty()
    tty.setraw(computer)
    commands, stop = [], threading.Event()

    def serve():
        while not stop.is_set():
            if select.select([board], [], [], 0.02)[0]:
                commands.append(os.read(board, 100).decode())
                os.write(board, answer(commands[-1]))

    thread = threading.Thread(target=serve, daemon=True)
    thread.start()
    try:
        yield SimpleNamespace(port=os.ttyname(computer), commands=commands)
    finally:
        stop.set()
        thread.join(5)
        os.close(board)
        os.close(computer)
