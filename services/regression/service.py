"""Wires the regression service's web app together."""

from services.regression.board import Boards
from services.regression.dashboard.pages import (
    Dashboard,
    case_pages_router,
    overview_router,
    run_pages_router,
)
from services.regression.dashboard.release_pages import release_pages_router
from services.regression.outcomes_api import outcomes_router
from services.regression.preview import Previews
from services.regression.releases_api import releases_router
from services.regression.reviews_api import reviews_router
from services.regression.run_log import RunLog
from services.regression.runs_api import runs_router
from shared.backend import Backend
from shared.engine.errors import UnavailableError
from shared.web.app import Service


def regression_service(backend: Backend) -> Service:
    def has_a_worker() -> None:
        state = backend.queue.worker_state()
        if state != "up":
            raise UnavailableError("none is running" if state == "down" else "the broker is away")

    runs = RunLog(backend.store)
    boards = Boards(backend, runs)
    previews = Previews(backend, runs)
    dashboard = Dashboard(backend, runs, boards)
    for_qa = [
        runs_router(runs, backend.queue),
        reviews_router(backend, boards),
        releases_router(backend, previews),
        overview_router(dashboard),
        case_pages_router(dashboard),
        run_pages_router(dashboard),
        release_pages_router(dashboard, previews),
    ]
    return Service(
        "regression",
        routers={"tester": [outcomes_router(backend, runs)], "qa": for_qa},
        checks={"store": backend.releases.active_id, "worker": has_a_worker},
    )
