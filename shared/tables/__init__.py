"""The one table reader, for catalogues, schedules and case files as people really save them."""

from shared.tables.options import ReadOptions

__all__ = ["ReadOptions"]
