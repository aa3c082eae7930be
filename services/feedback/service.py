"""Wires the feedback service together."""

from services.feedback.cases import cases_router
from shared.backend import Backend
from shared.web.app import Service


def feedback_service(backend: Backend) -> Service:
    """Ready without the broker too: a case is safe once it is stored."""
    checks = {"store": backend.releases.active_id, "release": backend.releases.active}
    return Service("feedback", [cases_router(backend)], checks)
