"""Scoring terms. A score is Σ weight × term, so a new term is one function and one weight."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from shared.engine.fluid import hydraulic_power
from shared.engine.trials import Trials
from shared.engine.units import NOISE, Floats

TermFunction = Callable[[Trials], Floats]


@dataclass(frozen=True)
class Term:
    """A function, and the profile entries that it reads."""

    value: TermFunction
    parameters: tuple[str, ...]
    gates: tuple[str, ...]


TERMS: dict[str, Term] = {}


def term(*parameters: str, gates: tuple[str, ...] = ()) -> Callable[[TermFunction], TermFunction]:
    def register(function: TermFunction) -> TermFunction:
        TERMS[function.__name__] = Term(function, parameters, gates)
        return function

    return register


@term(gates=("min_head", "max_head"))
def head_match(trials: Trials) -> Floats:
    """1 − |x − 1| / w, with x the head over the duty head and w the width of the head window."""
    gates = trials.profile.gates
    return 1 - np.abs(trials.head_ratio - 1) / (gates["max_head"] - gates["min_head"])


@term("barely_meets_up_to")
def barely_meets(trials: Trials) -> Floats:
    """1 where the head is at the duty or only just above it."""
    upper = trials.profile.parameters["barely_meets_up_to"]
    inside = ~trials.falls_short & (trials.head_ratio <= upper + NOISE)
    return inside.astype(np.float64)


@term()
def under_duty(trials: Trials) -> Floats:
    """1 where the head is below the duty."""
    return trials.falls_short.astype(np.float64)


@term()
def efficiency(trials: Trials) -> Floats:
    """In percent."""
    return 100 * trials.efficiency


@term()
def power(trials: Trials) -> Floats:
    """The duty's hydraulic power over the shaft power, at most 1."""
    useful = hydraulic_power(trials.duties.density[trials.duty], trials.flow, trials.required_head)
    return useful / np.maximum(trials.power, useful)


@term("unknown_npsh_margin")
def npsh_margin(trials: Trials) -> Floats:
    """1 − NPSHr / NPSHa, within 0..1."""
    margin = 1 - trials.npshr / np.maximum(trials.npsha, trials.npshr)
    return np.where(np.isnan(margin), trials.profile.parameters["unknown_npsh_margin"], margin)


@term("bep_span")
def bep_proximity(trials: Trials) -> Floats:
    """1 at the best efficiency point, falling in a straight line to 0 at `bep_span` either side."""
    distance = np.abs(trials.flow / trials.bep_flow - 1)
    return np.maximum(1 - distance / trials.profile.parameters["bep_span"], 0.0)


@term("qmax_span")
def qmax_proximity(trials: Trials) -> Floats:
    """0 until the last `qmax_span` of the flow range, then rising to 1 at QMax."""
    headroom = 1 - trials.flow / trials.q_max
    return np.maximum(1 - headroom / trials.profile.parameters["qmax_span"], 0.0)


@term()
def variable_speed(trials: Trials) -> Floats:
    """1 for a pump with its own drive."""
    return trials.packed.variable_speed[trials.curve].astype(np.float64)


@term()
def preferred_name(trials: Trials) -> Floats:
    """1 where the product name starts with the profile's `preferred_name_prefix`."""
    prefix = trials.profile.preferred_name_prefix
    if prefix is None:
        return np.zeros(len(trials))
    return trials.packed.name_starts_with(prefix)[trials.curve].astype(np.float64)


def term_values(trials: Trials) -> Floats:
    """One row a term, in the order of the profile's weights; one column a trial."""
    return np.array([TERMS[name].value(trials) for name in trials.profile.weights])


def term_weights(trials: Trials) -> Floats:
    """Shaped to multiply `term_values`."""
    profile = trials.profile
    on_water = np.array(list(profile.weights.values()))[:, np.newaxis]
    if not profile.glycol_weights:
        return on_water
    on_glycol = np.array(list((profile.weights | profile.glycol_weights).values()))[:, np.newaxis]
    return np.where(trials.duties.glycol[trials.duty], on_glycol, on_water)
