"""Users' files → a checked catalogue, and the demo catalogue's generator."""

from shared.catalog.demo import demo_catalog
from shared.catalog.loading import LoadedCatalog, load_catalog
from shared.catalog.problems import Problem

__all__ = ["LoadedCatalog", "Problem", "demo_catalog", "load_catalog"]
