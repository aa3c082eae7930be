"""A profile: a method with its gates and weights. All of it is data."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import Field

from shared.engine.errors import InputError, did_you_mean
from shared.engine.fields import Name, Real, Remark, Strict, Whole
from shared.engine.interpolation import Interpolation
from shared.engine.query import MOST_RESULTS

Weight = Annotated[Real, Field(ge=-1e9, le=1e9)]
Threshold = Annotated[Real, Field(gt=0, le=1e9)]


class Suction(Strict):
    """The installation assumed when the query describes none."""

    static_head_m: Annotated[Real, Field(ge=-1000, le=1000)]
    friction_head_m: Annotated[Real, Field(ge=0, le=1000)]
    warn_below_ratio: Threshold = Field(description="Warn when NPSHa is under this × NPSHr")


class Profile(Strict):
    """See `gates.py` and `terms.py` for the names that `gates` and `weights` may use."""

    name: Name
    description: Remark = ""
    method: Literal["head-match"]
    interpolation: Interpolation = "linear"
    limit: Annotated[Whole, Field(ge=1, le=MOST_RESULTS)]
    gates: dict[str, Threshold]
    weights: dict[str, Weight] = Field(min_length=1)
    glycol_weights: dict[str, Weight] = Field(
        default={}, description="The weights that differ for glycol"
    )
    parameters: dict[str, Threshold] = Field(description="The thresholds inside the terms")
    preferred_name_prefix: Name | None = None
    suction: Suction
    assumed_rpm: Threshold = Field(description="For viscous derating, where a curve has no speed")


def pick_profile(profiles: Mapping[str, Profile], name: str) -> Profile:
    if name not in profiles:
        raise InputError(
            f"no profile is named '{name}'{did_you_mean(name, profiles)}; "
            f"there are {', '.join(sorted(profiles))}",
            field="profile",
        )
    return profiles[name]
