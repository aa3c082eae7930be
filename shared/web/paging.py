"""Lists that come a page at a time."""

from collections.abc import Callable, Sequence
from typing import Annotated, Generic, TypeVar

from fastapi import Query
from pydantic import BaseModel, Field

Item = TypeVar("Item")
Source = TypeVar("Source")
PageSize = Annotated[int, Query(ge=1, le=1000)]
PageStart = Annotated[int, Query(ge=0, le=10**11, description="`next` from the page before")]
PageNumber = Annotated[int, Field(ge=1, le=10**7)]
ROWS_A_PAGE = 50


class Page(BaseModel, Generic[Item]):
    items: list[Item]
    total: int
    next: str | None = Field(description="Pass as `cursor` for the next page; null on the last")


def page_of(
    found: Sequence[Source], start: int, size: int, present: Callable[[Source], Item]
) -> Page[Item]:
    end = start + size
    return Page(
        items=[present(source) for source in found[start:end]],
        total=len(found),
        next=str(end) if end < len(found) else None,
    )


def one_page(items: Sequence[Item], page: int) -> Sequence[Item]:
    """For the browser, which counts pages from 1."""
    return items[(page - 1) * ROWS_A_PAGE : page * ROWS_A_PAGE]
