"""Refuse requests that a web page on another site could make a browser send."""

from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from shared.web.problems import problem

_LOOPBACK = {"127.0.0.1", "localhost", "::1"}


class LoopbackOnly:
    """A foreign Host is DNS rebinding, and a foreign Origin is another site's script or form."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = _refusal(Headers(scope=scope)) if scope["type"] == "http" else None
        await (problem(403, refusal) if refusal else self._app)(scope, receive, send)


def _refusal(headers: Headers) -> str | None:
    host, origin = headers.get("host", ""), headers.get("origin")
    try:
        if urlsplit(f"//{host}").hostname not in _LOOPBACK:
            return f"this server answers only on this machine, not as the host '{host}'"
        if origin is not None and urlsplit(origin).netloc != host:
            return f"requests from the origin '{origin}' are not allowed"
    except ValueError:
        return "the Host or Origin header is malformed"
    return None
