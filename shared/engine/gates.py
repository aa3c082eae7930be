"""Gates: the pass-or-fail checks a curve must clear before it is scored."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from shared.engine.profile import Profile
from shared.engine.trials import Trials
from shared.engine.units import NOISE, PERCENT, PLAIN, Floats, Mask, Unit, Units, figure

Measure = Callable[[Trials, float], tuple[Floats, Floats | float]]


@dataclass(frozen=True)
class Gate:
    """`measure` takes the profile's setting for this gate, and gives a value and its limit."""

    name: str
    bound: Literal["min", "max", "below", "above"]
    unit: Callable[[Units], Unit]
    measure: Measure
    wording: str
    always: bool = False
    """It guards the data, so it applies under every profile and has no setting."""

    def figures(self, trials: Trials) -> tuple[Floats, Floats | float]:
        return self.measure(trials, trials.profile.gates.get(self.name, 1.0))

    def passes(self, trials: Trials) -> Mask:
        """A value on a `min` or `max` limit passes, whatever rounding did to it. Unknown fails."""
        value, limit = self.figures(trials)
        match self.bound:
            case "min":
                return value >= limit * (1 - NOISE)
            case "max":
                return value <= limit * (1 + NOISE)
            case "above":
                return value > limit * (1 + NOISE)
            case "below":
                return value < limit * (1 - NOISE)

    def miss(self, trials: Trials) -> Floats:
        """The distance from the limit, as a share of it; infinite where there is no figure."""
        value, limit = self.figures(trials)
        share = np.abs(value - limit) / np.where(np.greater(limit, 0), limit, np.nan)
        return np.nan_to_num(share, nan=np.inf, posinf=np.inf)

    def reason(self, value: float, limit: float, profile: Profile, units: Units) -> str:
        unit = self.unit(units)
        # A narrow miss gets the digits it takes to tell the two figures apart.
        digits = next((n for n in range(4, 10) if unit.show(value, n) != unit.show(limit, n)), 4)
        return self.wording.format(
            value=unit.show(value, digits),
            limit=unit.show(limit, digits),
            share=f"{figure(100 * profile.gates.get(self.name, 1.0))}%",
        )


GATES = (
    Gate(
        "viscosity",
        "below",
        lambda _: PLAIN,
        lambda trials, limit: (np.nan_to_num(trials.viscosity_parameter), limit),
        "The liquid is too viscous for this pump: B is {value}, and the correction holds "
        "below {limit}.",
    ),
    Gate(
        "q_min",
        "min",
        lambda units: units.flow,
        lambda trials, _: (trials.flow, trials.q_min),
        "The flow, {value}, is below this pump's QMin of {limit}.",
        always=True,
    ),
    Gate(
        "q_max",
        "max",
        lambda units: units.flow,
        lambda trials, _: (trials.flow, trials.q_max),
        "The flow, {value}, is above this pump's QMax of {limit}.",
        always=True,
    ),
    Gate(
        "peak_head",
        "min",
        lambda units: units.head,
        lambda trials, share: (trials.peak_head, share * trials.required_head),
        "Its highest head is {value}; it must reach {limit}, {share} of the duty.",
    ),
    Gate(
        "min_head",
        "min",
        lambda units: units.head,
        lambda trials, share: (trials.head, share * trials.required_head),
        "It gives {value} at this flow; the least allowed is {limit}, {share} of the duty.",
    ),
    Gate(
        "max_head",
        "max",
        lambda units: units.head,
        lambda trials, share: (trials.head, share * trials.required_head),
        "It gives {value} at this flow; the most allowed is {limit}, {share} of the duty.",
    ),
    Gate(
        "data",
        "above",
        lambda _: PERCENT,
        lambda trials, _: (trials.efficiency, 0.0),
        "The catalogue has no usable efficiency or power at this flow, so it cannot be scored.",
        always=True,
    ),
)
"""In the order they are applied. A rejected curve is charged to the first that it fails."""


def gates_of(profile: Profile) -> list[Gate]:
    return [gate for gate in GATES if gate.always or gate.name in profile.gates]


def passing(trials: Trials) -> Trials:
    """The trials that clear every gate."""
    for gate in gates_of(trials.profile):
        passed = gate.passes(trials)
        if not passed.all():
            trials = trials.take(np.flatnonzero(passed))
    return trials
