"""POST /api/v1/selections."""

from fastapi import APIRouter, Response
from fastapi.concurrency import run_in_threadpool

from services.selector.answers import charts_to_embed, embed, linked_answer
from services.selector.charts.studio import Studio
from shared.engine import Answer, Query
from shared.store.releases import Releases

_QUICK_LIMIT = 20


def selections_router(releases: Releases, studio: Studio) -> APIRouter:
    router = APIRouter(prefix="/api/v1", tags=["selector"])

    @router.post("/selections", response_model=Answer)
    async def create_selection(query: Query) -> Response:
        """Rank the pumps that fit a duty. When none does, `results` is empty."""
        release = releases.in_memory or await run_in_threadpool(releases.active)
        # Handing an ordinary selection to a thread would cost about as much as making it.
        if query.explain or (query.limit or 0) > _QUICK_LIMIT:
            answer = await run_in_threadpool(linked_answer, release, query)
        else:
            answer = linked_answer(release, query)
        for result, chart in charts_to_embed(release, answer):
            embed(result, await studio.image(chart, "png"))
        return Response(answer.model_dump_json(), media_type="application/json")

    return router
