"""The process that trains: its arguments are a model's id and the attempt.

Apart from the server, and at low priority, so that it slows no request. It takes its settings as
a line of JSON on standard input, and ends when that input closes: a killed server leaves no orphan.
"""

import json
import os
import signal
import sys
import threading


def _detach_stdin() -> int:
    """On Windows, loading NumPy's libraries hangs while a thread reads standard input."""
    pipe = os.dup(sys.stdin.fileno())
    nothing = os.open(os.devnull, os.O_RDONLY)
    os.dup2(nothing, sys.stdin.fileno())
    os.close(nothing)
    return pipe


def _end_with_server(pipe: int) -> None:
    os.read(pipe, 1)
    if sys.platform != "win32":
        # The group is ours alone, and holds joblib's workers too.
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def main() -> None:
    if sys.platform != "win32":
        os.nice(10)
    fields = json.loads(sys.stdin.readline())
    pipe = _detach_stdin()

    # Imported only now, since that is a second of work that should not compete with requests.
    from threadpoolctl import threadpool_limits

    from app.platform.db.engine import Database
    from app.platform.logs import configure_logs
    from app.platform.settings import Settings
    from app.usecases.maintenance.startup import set_up
    from app.usecases.training.retrain import carry_out
    from app.usecases.training.runs import Claim

    threading.Thread(target=_end_with_server, args=[pipe], daemon=True).start()
    configure_logs()
    threadpool_limits(1)
    settings = Settings(**fields)
    context, _ = set_up(settings, Database(settings))
    carry_out(context, Claim(sys.argv[1], int(sys.argv[2])))


if __name__ == "__main__":
    main()
