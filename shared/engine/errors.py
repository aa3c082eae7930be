"""The errors we raise on purpose. Each message is written for the user who caused it."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self


class PumploopError(Exception):
    """Base of every error that is shown as a message and never as a traceback."""


@dataclass(frozen=True)
class FieldError:
    """What is wrong with one field."""

    field: str
    message: str


class InputError(PumploopError):
    """A query, profile or file that cannot be used as it is."""

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.fields = [FieldError(field, message)] if field else []

    @classmethod
    def from_validation(
        cls, errors: Sequence[Mapping[str, Any]], known_fields: Iterable[str] = ()
    ) -> Self:
        """Reword pydantic's error list, suggesting a known field for a misspelt one."""
        known = list(known_fields)
        fields = [_field_error(error, known) for error in errors]
        combined = cls(
            "; ".join(f"{f.field}: {f.message}" if f.field else f.message for f in fields)
        )
        combined.fields = fields
        return combined


class NotFoundError(PumploopError):
    """No part, case, run or release has that name."""


class ConflictError(PumploopError):
    """The request clashes with what is already stored."""


class UnavailableError(PumploopError):
    """Something we depend on is away; the same request may work later."""


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A hint to append to a message, or nothing when no choice is close.

    >>> did_you_mean("flwo", ["flow", "head"])
    " (did you mean 'flow'?)"
    """
    close = difflib.get_close_matches(word, list(choices), n=1)
    return f" (did you mean '{close[0]}'?)" if close else ""


def _field_error(error: Mapping[str, Any], known_fields: list[str]) -> FieldError:
    path = [str(part) for part in error["loc"]]
    message = str(error["msg"]).removeprefix("Value error, ")
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError) and cause.fields:
        path.append(cause.fields[0].field)
        message = cause.fields[0].message
    elif error["type"] == "extra_forbidden":
        message = "unknown field" + did_you_mean(path[-1], known_fields)
    elif error["type"] == "missing":
        message = "is required"
    return FieldError(".".join(path), message.replace("Input should", "should"))


class RuleError(InputError, ValueError):
    """Raised inside a pydantic validator, so that a rule over several fields still names one."""
