"""Catalogue + profile + query → ranking. No I/O, and no web or queue framework."""

from shared.engine.answer import Answer
from shared.engine.catalog import Catalog
from shared.engine.errors import InputError, PumploopError
from shared.engine.profile import Profile
from shared.engine.query import Query
from shared.engine.release import Release
from shared.engine.selection import select

__all__ = [
    "Answer",
    "Catalog",
    "InputError",
    "Profile",
    "PumploopError",
    "Query",
    "Release",
    "select",
]
