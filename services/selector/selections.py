"""POST /api/v1/selections."""

from fastapi import APIRouter

from shared.engine import Answer, Query, select
from shared.store.releases import Releases


def selections_router(releases: Releases) -> APIRouter:
    router = APIRouter(prefix="/api/v1", tags=["selector"])

    @router.post("/selections")
    def create_selection(query: Query) -> Answer:
        """Rank the pumps that fit a duty. When none does, `results` is empty."""
        return select(releases.active(), query)

    return router
