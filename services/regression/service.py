"""Wires the regression service's web app together."""

from services.regression.releases_api import releases_router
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
    routers = [runs_router(runs, backend.queue), releases_router(backend)]
    checks = {"store": backend.releases.active_id, "worker": has_a_worker}
    return Service("regression", routers, checks)
