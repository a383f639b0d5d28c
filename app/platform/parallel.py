"""Where training and evaluation fan out: local processes, or a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager

from joblib import cpu_count, parallel_config
from threadpoolctl import threadpool_limits

from app.platform.errors import Busy, CannotStart
from app.platform.settings import Settings, load_settings
from eegauth._launch import put_server_on_path

_CONNECT_SECONDS = 20


@contextmanager
def fan_out(settings: Settings | None = None) -> Iterator[None]:
    """Send the `joblib.Parallel` calls inside the block to where the settings say."""
    settings = settings or load_settings()
    with threadpool_limits(1):
        if settings.dask_scheduler:
            with _on_dask(settings.dask_scheduler):
                yield
        else:
            # One core is left for requests. Without max_nbytes=None, joblib would pass large
            # arrays through temporary files: unencrypted signal on disk.
            jobs = settings.training_jobs or max(1, cpu_count() - 1)
            with parallel_config("loky", n_jobs=jobs, max_nbytes=None, inner_max_num_threads=1):
                yield


@contextmanager
def _on_dask(address: str) -> Iterator[None]:
    try:
        from distributed import Client

        from eegauth._dask import ServerPath
    except ImportError:
        raise CannotStart(
            "EEGAUTH_DASK_SCHEDULER is set, but Dask is missing: install eegauth's `dask` extra."
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise Busy(f"No Dask scheduler answers at {address}.") from error
    with client:
        try:
            client.wait_for_workers(1, timeout=_CONNECT_SECONDS)
        except TimeoutError as error:
            raise Busy(f"The Dask scheduler at {address} has no workers.") from error
        # The scheduler unpacks tasks too, so it needs their code as much as the workers do.
        client.run_on_scheduler(put_server_on_path)
        client.register_plugin(ServerPath())
        with parallel_config("dask", n_jobs=-1):
            yield
