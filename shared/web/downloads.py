"""Files as responses."""

from typing import Any
from urllib.parse import quote

from fastapi import Response

_MEDIA_TYPES = {
    "csv": "text/csv",
    "json": "application/json",
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def download(content: bytes, name: str, kind: str, inline: bool = False) -> Response:
    """The name may be a user's text, so all of it is percent-encoded."""
    encoded = quote(f"{name}.{kind}", safe="", errors="replace")
    disposition = f"{'inline' if inline else 'attachment'}; filename*=UTF-8''{encoded}"
    return Response(
        content, media_type=_MEDIA_TYPES[kind], headers={"Content-Disposition": disposition}
    )


def described(*kinds: str) -> dict[int | str, dict[str, Any]]:
    """For a route's `responses`."""
    return {200: {"content": {_MEDIA_TYPES[kind]: {} for kind in kinds}}}
