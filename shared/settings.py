"""Settings. Each is read from the environment as PUMPLOOP_<NAME>."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, HttpUrl, ValidationError, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

from shared.engine.errors import InputError

LOOPBACK = {"127.0.0.1", "localhost", "::1"}


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PUMPLOOP_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("pumploop-data")
    store: Literal["sqlite", "firestore"] = "sqlite"
    firestore_project: str | None = None
    broker_url: str | None = None
    sweep_seconds: float = Field(5.0, gt=0)
    webhook_url: HttpUrl | None = None
    public_url: HttpUrl | None = None

    sign_in: bool = False
    cors_origins: Annotated[tuple[str, ...], NoDecode] = ()
    rate_limit: int | None = Field(None, ge=0)
    log_level: Literal["DEBUG", "INFO", "WARNING", "ERROR"] | None = None

    @field_validator("cors_origins", mode="before")
    @classmethod
    def _comma_separated(cls, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        origins = tuple(origin.strip().rstrip("/") for origin in value.split(","))
        if not all(re.fullmatch(r"https?://[^/*\s]+", origin) for origin in origins):
            raise ValueError("should be origins such as https://app.example.com, between commas")
        return origins

    @property
    def requests_a_minute(self) -> int:
        """For each key. 0 is no limit, which is the default only without sign-in."""
        return 1200 * self.sign_in if self.rate_limit is None else self.rate_limit

    @classmethod
    def load(cls, **flags: Any) -> Self:
        """Flags that were given win over the environment."""
        try:
            return cls(**{name: value for name, value in flags.items() if value is not None})
        except ValidationError as error:
            named = [e | {"loc": [f"PUMPLOOP_{e['loc'][0]}".upper()]} for e in error.errors()]
            raise InputError.from_validation(named) from None

    @property
    def database(self) -> Path:
        return self.data_dir / "pumploop.sqlite3"

    @property
    def broker_file(self) -> Path:
        """Where a running `pumploop up` leaves its broker's address for other commands."""
        return self.data_dir / "broker-url"

    def find_broker(self) -> str | None:
        if self.broker_url or not self.broker_file.is_file():
            return self.broker_url
        return self.broker_file.read_text(encoding="ascii")
