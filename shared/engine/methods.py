"""Methods. Each supplies only the first step of the pipeline: which curves to try."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import ValidationError

from shared.engine.duties import ANY_LINE, Duties
from shared.engine.errors import InputError, did_you_mean
from shared.engine.gates import GATES
from shared.engine.packed import Packed
from shared.engine.profile import Profile
from shared.engine.terms import TERMS
from shared.engine.trials import Trials
from shared.engine.units import NOISE, Indices, Mask


@dataclass(frozen=True)
class Method:
    """`screen` is a cheap duties × curves mask that may drop only what the gates would drop.

    `trials` turns (duty, curve) pairs into the ways that the pump could be supplied.
    """

    screen: Callable[[Packed, Profile, Duties], Mask]
    trials: Callable[[Packed, Profile, Duties, Indices, Indices], Trials]


def _may_reach_the_duty(packed: Packed, profile: Profile, duties: Duties) -> Mask:
    """Viscosity only lowers QMax and head, so both tests hold for every liquid."""
    least_head = duties.head * profile.gates.get("min_head", 0.0)
    slack = 1 - 2 * NOISE
    enough_flow: Mask = packed.q_max >= slack * duties.flow[:, np.newaxis]
    enough_head: Mask = packed.peak_head >= slack * least_head[:, np.newaxis]
    return enough_flow & enough_head


METHODS = {"head-match": Method(_may_reach_the_duty, Trials)}


def on_the_line(packed: Packed, duties: Duties) -> Mask:
    """Duties × curves: whether the curve is on the product line that was asked for."""
    wanted = duties.line[:, np.newaxis]
    return np.asarray((wanted == ANY_LINE) | (wanted == packed.line))


def parse_profile(fields: Mapping[str, Any]) -> Profile:
    """Build a profile, and check that the engine knows every name in it."""
    try:
        profile = Profile.model_validate(fields)
    except ValidationError as error:
        raise InputError.from_validation(error.errors(), Profile.model_fields) from None
    _only(profile.gates, (gate.name for gate in GATES if not gate.always), "gates")
    _only(profile.weights, TERMS, "weights")
    _only(profile.glycol_weights, profile.weights, "glycol_weights")
    _only(profile.parameters, (p for term in TERMS.values() for p in term.parameters), "parameters")
    for name in profile.weights:
        _all_of(TERMS[name].parameters, profile.parameters, "parameters", name)
        _all_of(TERMS[name].gates, profile.gates, "gates", name)
    if profile.gates.get("min_head", 0.0) >= profile.gates.get("max_head", np.inf):
        raise InputError("should be above min_head", field="gates.max_head")
    return profile


def _only(given: Iterable[str], allowed: Iterable[str], section: str) -> None:
    known = list(dict.fromkeys(allowed))
    for name in given:
        if name not in known:
            raise InputError(
                f"unknown name{did_you_mean(name, known)}; there are {', '.join(known)}",
                field=f"{section}.{name}",
            )


def _all_of(needed: Iterable[str], given: Mapping[str, float], section: str, term: str) -> None:
    for name in needed:
        if name not in given:
            raise InputError(f"is required by the term {term}", field=f"{section}.{name}")
