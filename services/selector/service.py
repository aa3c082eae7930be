"""Wires the selector together."""

from services.selector.pumps import pumps_router
from services.selector.selections import selections_router
from shared.backend import Backend
from shared.web.app import Service


def selector_service(backend: Backend) -> Service:
    """Ready with a release in memory, whatever has become of the store and the broker."""
    releases = backend.releases
    routers = [selections_router(releases), pumps_router(releases)]
    return Service("selector", routers, {"release": releases.active})
