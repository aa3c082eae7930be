"""Build a FastAPI app from one service, or from all three on one port."""

from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, asynccontextmanager
from dataclasses import dataclass
from importlib.metadata import version

from fastapi import APIRouter, FastAPI
from prometheus_client import CollectorRegistry

from shared.backend import Backend
from shared.web.guards import LoopbackOnly
from shared.web.health import Check, RequestMetrics, health_router
from shared.web.problems import DOCUMENTED, handle_errors


@dataclass(frozen=True)
class Service:
    name: str
    routers: Sequence[APIRouter]
    checks: Mapping[str, Check]
    resources: Sequence[AbstractContextManager[object]] = ()
    """Held for as long as the app runs."""


def create_app(backend: Backend, services: Sequence[Service]) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with ExitStack() as held:
            held.enter_context(backend.releases.following())
            for resource in (r for service in services for r in service.resources):
                held.enter_context(resource)
            yield

    app = FastAPI(
        title=f"pumploop {', '.join(service.name for service in services)}",
        version=version("pumploop"),
        lifespan=lifespan,
        responses=DOCUMENTED,
        redoc_url=None,
    )
    registry = CollectorRegistry()
    checks = {name: check for service in services for name, check in service.checks.items()}
    app.include_router(health_router(checks, registry))
    for router in (router for service in services for router in service.routers):
        app.include_router(router)
    handle_errors(app)
    app.add_middleware(RequestMetrics, registry=registry)
    app.add_middleware(LoopbackOnly)
    return app
