"""Every error as RFC 9457 problem details."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from shared.engine.errors import (
    ConflictError,
    FieldError,
    InputError,
    NotFoundError,
    PumploopError,
    UnavailableError,
)
from shared.engine.fields import Strict

MEDIA_TYPE = "application/problem+json"
_STATUS = {InputError: 422, NotFoundError: 404, ConflictError: 409, UnavailableError: 503}
_log = logging.getLogger(__name__)


class ProblemDetails(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] = []


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    status: {
        "model": ProblemDetails,
        "description": description,
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}},
    }
    for status, description in (("4XX", "The request cannot be used"), (503, "Try again later"))
}


def problem(
    status: int,
    detail: str,
    errors: list[FieldError] | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    body = ProblemDetails(
        title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors or []
    )
    # json.dumps escapes what pydantic cannot encode, such as half a surrogate pair in a name.
    return Response(json.dumps(body.model_dump()), status, headers, media_type=MEDIA_TYPE)


def status_of(error: PumploopError) -> int:
    return next(status for kind, status in _STATUS.items() if isinstance(error, kind))


def handle_errors(app: FastAPI) -> None:
    @app.exception_handler(PumploopError)
    async def ours(_: Request, error: PumploopError) -> Response:
        headers = None
        if isinstance(error, UnavailableError):
            _log.warning("%s", error)
            headers = {"Retry-After": "2"}
        return problem(status_of(error), str(error), getattr(error, "fields", None), headers)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        errors = error.errors()
        if errors[0]["type"] == "json_invalid":
            cause, position = errors[0]["ctx"]["error"], errors[0]["loc"][-1]
            return problem(400, f"the body is not JSON: {cause} at character {position}")
        if errors[0]["loc"] == ("body",) and errors[0]["type"] != "value_error":
            return problem(422, "the body should be a JSON object, sent as application/json")
        known = {name for model in Strict.__subclasses__() for name in model.model_fields}
        reworded = InputError.from_validation([e | {"loc": e["loc"][1:]} for e in errors], known)
        return problem(422, str(reworded), reworded.fields)

    @app.exception_handler(HTTPException)
    async def refused(_: Request, error: HTTPException) -> Response:
        return problem(error.status_code, error.detail, headers=error.headers)

    @app.exception_handler(Exception)
    async def unexpected(_: Request, __: Exception) -> Response:
        return problem(500, "This is a fault in pumploop. The server's log has the details.")
