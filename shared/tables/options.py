"""What a user can tell us about a file that does not say it itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

Decimal = Literal["point", "comma"]


@dataclass(frozen=True)
class ReadOptions:
    sheets: Sequence[str] = ()
    """Of a workbook with several sheets, read only one of these."""
    encoding: str | None = None
    decimal: Decimal | None = None
    catalog_units: str | None = None
    """For columns that name no unit: `us`, `si`, or flow, head and power units, as `gpm,ft,kw`."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """From a header as written, or `column 3`, to one of our column names or to `ignore`."""
    fill_down: Sequence[str] = ()
    """Headers, or our column names, under which a blank cell means "as above"."""
