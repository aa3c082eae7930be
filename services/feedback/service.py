"""Wires the feedback service together."""

from services.feedback.cases import cases_router
from services.feedback.testing_app import testing_app_router
from shared.backend import Backend
from shared.web.app import Service


def feedback_service(backend: Backend) -> Service:
    """Ready without the broker too: a case is safe once it is stored."""
    return Service(
        "feedback",
        routers={"tester": [cases_router(backend), testing_app_router(backend.releases)]},
        checks={"store": backend.releases.active_id, "release": backend.releases.active},
    )
