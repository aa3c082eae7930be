"""The release API."""

from typing import Any

from fastapi import APIRouter, BackgroundTasks
from pydantic import BaseModel, Field

from shared.backend import Backend
from shared.engine import Release
from shared.engine.fields import OptionalName, Reason, Remark, Strict
from shared.profiles.files import build_profile
from shared.store.releases import Activation, ReleaseRecord
from shared.web.access import CurrentCaller


class ReleaseRequest(Strict):
    profiles: list[dict[str, Any]] = Field(
        min_length=1,
        max_length=50,
        description="Each replaces the profile of its name, or is added",
        examples=[[{"extends": "head-match", "weights": {"efficiency": 40}}]],
    )
    base: OptionalName = Field(None, description="The release to change; by default the active one")
    by: OptionalName = None
    note: Remark = ""


class ActivationRequest(Strict):
    by: OptionalName = None
    reason: Reason
    replacing: OptionalName = Field(None, description="Refuse if this is no longer the active one")


class ReleaseList(BaseModel):
    active: str | None
    items: list[ReleaseRecord]
    activations: list[Activation]


def releases_router(backend: Backend) -> APIRouter:
    router = APIRouter(prefix="/api/v1/releases", tags=["regression"])
    releases = backend.releases

    @router.get("")
    def list_releases() -> ReleaseList:
        """Every release, and the last hundred activations, newest first."""
        activations = releases.activations(100)
        active = activations[0].release if activations else None
        return ReleaseList(active=active, items=releases.records(), activations=activations)

    @router.post("", status_code=201)
    def create_release(request: ReleaseRequest, caller: CurrentCaller) -> ReleaseRecord:
        """Make a candidate release with other profiles. Nothing changes until it is activated."""
        base = releases.get(request.base) if request.base else releases.active()
        changed = [build_profile(fields, base.profiles) for fields in request.profiles]
        candidate = Release(base.catalog, [*base.profiles.values(), *changed])
        return releases.add(candidate, caller.signs(request.by), request.note)

    @router.get("/{release_id}")
    def get_release(release_id: str) -> ReleaseRecord:
        return releases.record(release_id)

    @router.post("/{release_id}/activate")
    def activate_release(
        release_id: str,
        request: ActivationRequest,
        caller: CurrentCaller,
        afterwards: BackgroundTasks,
    ) -> Activation:
        """Put a release live, and replay every case under it."""
        activation = releases.activate(
            release_id, caller.signs(request.by), request.reason, request.replacing
        )
        afterwards.add_task(backend.queue.wake)
        return activation

    return router
