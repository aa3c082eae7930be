"""Download a release's catalogue."""

from typing import Literal

from fastapi import APIRouter, Response

from shared.catalog import catalog_file
from shared.engine.units import UnitSystem
from shared.store.releases import Releases
from shared.web.downloads import described, download


def export_router(releases: Releases) -> APIRouter:
    router = APIRouter(prefix="/api/v1", tags=["selector"])

    @router.get(
        "/catalog.{kind}", response_class=Response, responses=described("csv", "xlsx", "json")
    )
    def export_catalog(
        kind: Literal["csv", "xlsx", "json"], units: UnitSystem = "us", release: str | None = None
    ) -> Response:
        """The whole catalogue in our columns. Importing it again gives the same catalogue."""
        catalog = releases.named(release).catalog
        return download(catalog_file(catalog, kind, units), f"catalog-{catalog.id}", kind)

    return router
