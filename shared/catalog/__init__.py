"""Users' files → a checked catalogue and back, and the demo catalogue's generator."""

from shared.catalog.comparison import compare_catalogs
from shared.catalog.demo import demo_catalog
from shared.catalog.export import catalog_file
from shared.catalog.loading import CatalogError, LoadedCatalog, catalog_from, load_catalog
from shared.catalog.problems import Problem

__all__ = [
    "CatalogError",
    "LoadedCatalog",
    "Problem",
    "catalog_file",
    "catalog_from",
    "compare_catalogs",
    "demo_catalog",
    "load_catalog",
]
