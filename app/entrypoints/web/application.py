"""Puts the web application together."""

import gc
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from importlib.metadata import version

from anyio import CapacityLimiter, to_thread
from fastapi import FastAPI
from threadpoolctl import threadpool_limits

from app.entrypoints.capture_page import mount_capture_page
from app.entrypoints.console import mount_console
from app.entrypoints.web.plumbing.gate import Gate
from app.entrypoints.web.plumbing.load.admission import Admission
from app.entrypoints.web.plumbing.load.pools import Pools
from app.entrypoints.web.plumbing.observer import Observer
from app.entrypoints.web.plumbing.openapi import complete_description
from app.entrypoints.web.plumbing.problems import handle_errors, problems
from app.entrypoints.web.routes.audit import router as audit
from app.entrypoints.web.routes.captures import ChunkShortcut
from app.entrypoints.web.routes.captures import router as captures
from app.entrypoints.web.routes.galleries import router as galleries
from app.entrypoints.web.routes.health import router as health
from app.entrypoints.web.routes.keys import router as keys
from app.entrypoints.web.routes.matching import router as matching
from app.entrypoints.web.routes.models import router as models
from app.entrypoints.web.routes.people import router as people
from app.entrypoints.web.sign_in.admin import router as sign_in
from app.entrypoints.web.sign_in.provider import router as provider
from app.platform.db.engine import Database
from app.platform.logs import configure_logs
from app.platform.settings import load_settings
from app.usecases.context import Context
from app.usecases.maintenance.housekeeping import Housekeeper
from app.usecases.maintenance.startup import set_up
from app.usecases.training.dispatcher import Dispatcher

_DESCRIPTION = """Recognises people by their EEG.

Send an API key as `Authorization: Bearer KEY`. Errors are RFC 9457 problem documents with a stable
`code`. A rejected claim is an answer, not an error. Rates are fractions between 0 and 1, and a
higher score is a better match."""
_ROUTE_THREADS = 8
_OBJECTS_BETWEEN_COLLECTIONS = 10_000


def create_app(context: Context, *background: Dispatcher | Housekeeper) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        # Keeps all threads together within the database pool.
        to_thread.current_default_thread_limiter().total_tokens = _ROUTE_THREADS
        app.state.pools = Pools(remote_database=not context.db.is_sqlite)
        app.state.health_thread = CapacityLimiter(1)
        app.state.admission = Admission(context.settings.max_requests)
        with ExitStack() as stack:
            for each in background:
                stack.enter_context(each.running())
            yield
        context.db.close()

    app = FastAPI(
        title="eegauth",
        version=version("eegauth"),
        description=_DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        # Its spans would carry paths, and so people's names, to any tracer that is installed.
        telemetry={"tracing": False, "metrics": False, "logs": False},
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = context
    for router in (matching, captures, people, models, galleries, keys, audit, sign_in):
        app.include_router(router, responses=problems(401, 403, 404, 413, 422, 429, 503))
    app.include_router(health)
    app.include_router(provider)
    mount_console(app)
    mount_capture_page(app)
    handle_errors(app)
    complete_description(app)
    app.add_middleware(ChunkShortcut)
    app.add_middleware(Gate, context=context)
    app.add_middleware(Observer)
    return app


def create_worker() -> FastAPI:
    """What each process of `eegauth serve` runs."""
    configure_logs()
    # Requests and workers are the parallelism; BLAS threads would only fight them.
    threadpool_limits(1)
    settings = load_settings()
    context, _ = set_up(settings, Database(settings))
    app = create_app(context, Dispatcher(context), Housekeeper(context))
    # Otherwise each full collection walks every imported module, in the middle of a request.
    gc.freeze()
    # By default, the chunks that wait for their batch are enough to start collections all the time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    return app
