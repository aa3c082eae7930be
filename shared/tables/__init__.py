"""The one table reader, for every kind of file as people really save it."""

from shared.tables.options import ReadOptions

__all__ = ["ReadOptions"]
