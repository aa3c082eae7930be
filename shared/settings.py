"""Settings. Each is read from the environment as PUMPLOOP_<NAME>."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from shared.engine.errors import InputError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PUMPLOOP_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("pumploop-data")
    store: Literal["sqlite", "firestore"] = "sqlite"
    firestore_project: str | None = None
    broker_url: str | None = None
    sweep_seconds: float = Field(5.0, gt=0)

    @classmethod
    def load(cls, **flags: Any) -> Self:
        """Flags that were given win over the environment."""
        try:
            return cls(**{name: value for name, value in flags.items() if value is not None})
        except ValidationError as error:
            named = [e | {"loc": [f"PUMPLOOP_{e['loc'][0]}".upper()]} for e in error.errors()]
            raise InputError.from_validation(named) from None

    @property
    def broker_file(self) -> Path:
        """Where a running `pumploop up` leaves its broker's address for other commands."""
        return self.data_dir / "broker-url"

    def find_broker(self) -> str | None:
        if self.broker_url or not self.broker_file.is_file():
            return self.broker_url
        return self.broker_file.read_text(encoding="ascii")
