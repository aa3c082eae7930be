"""What every request must pass, whoever sends it: its host, its origin and its size."""

from collections.abc import Collection
from urllib.parse import urlsplit

from fastapi import HTTPException
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shared.settings import LOOPBACK, Settings
from shared.text import LARGEST_FILE
from shared.web.problems import problem

LARGEST_REQUEST = 2**20
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    (b"referrer-policy", b"same-origin"),
]
INLINE_STYLES = {
    "Content-Security-Policy": _POLICY.replace(
        "style-src 'self'; img-src 'self'", "style-src 'self' 'unsafe-inline'; img-src 'self' data:"
    )
}
"""For what a library draws with style attributes: SVG charts and the API's own page."""


class Guards:
    def __init__(self, app: ASGIApp, settings: Settings, uploads: Collection[str]) -> None:
        self._app = app
        self._settings = settings
        self._uploads = uploads

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        headers, received = Headers(scope=scope), 0
        limit = LARGEST_FILE if scope["path"] in self._uploads else LARGEST_REQUEST
        too_large = f"the request is over the limit of {limit // 2**20} MiB"

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, too_large)
            return message

        async def secured(message: Message) -> None:
            if message["type"] == "http.response.start":
                present = {name for name, _ in message["headers"]}
                added = [header for header in _HEADERS if header[0] not in present]
                message["headers"] = [*message["headers"], *added]
            await send(message)

        answer = self._app
        if foreign := self._foreign(headers):
            answer = problem(403, foreign)
        elif (length := headers.get("content-length", "")).isdecimal() and int(length[:19]) > limit:
            answer = problem(413, too_large)
        return await answer(scope, counted, secured)

    def _foreign(self, headers: Headers) -> str | None:
        """A foreign Host is DNS rebinding, and a foreign Origin is another site's page."""
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            if not self._settings.sign_in and urlsplit(f"//{host}").hostname not in LOOPBACK:
                return f"this server answers only on this machine, not as the host '{host}'"
            if (
                origin
                and origin not in self._settings.cors_origins
                and urlsplit(origin).netloc != host
            ):
                return f"requests from the origin '{origin}' are not allowed"
        except ValueError:
            return "the Host or Origin header is malformed"
        return None
