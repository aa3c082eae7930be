"""The operating point: how a curve runs at a duty, for many pairs at once."""

from functools import cached_property
from typing import Self

import numpy as np

from shared.engine import viscosity
from shared.engine.duties import Duties
from shared.engine.fluid import hydraulic_power, water
from shared.engine.interpolation import Series
from shared.engine.packed import Packed
from shared.engine.profile import Profile
from shared.engine.units import NOISE, Floats, Indices, Mask


class Trials:
    """Curves tried against duties. Every array has one element a trial, in SI; unknown is NaN.

    A quantity is worked out when first used and `take` keeps it, so the costly ones are computed
    only for trials that passed the gates before them.
    """

    def __init__(
        self, packed: Packed, profile: Profile, duties: Duties, duty: Indices, curve: Indices
    ) -> None:
        self.packed = packed
        self.profile = profile
        self.duties = duties
        self.duty = duty
        self.curve = curve
        self.flow = duties.flow[duty]
        self.required_head = duties.head[duty]
        self._any_derated = bool(duties.glycol.any())

    def __len__(self) -> int:
        return len(self.curve)

    def take(self, rows: Indices) -> Self:
        """Those trials only, with all that is already known about them."""
        taken = object.__new__(type(self))
        for name, value in vars(self).items():
            vars(taken)[name] = value[rows] if isinstance(value, np.ndarray) else value
        return taken

    @cached_property
    def pump(self) -> Indices:
        return self.packed.pump[self.curve]

    # The liquid

    @cached_property
    def viscosity_parameter(self) -> Floats:
        """B for the pumped liquid; 0 for plain water, which is never derated."""
        if not self._any_derated:
            return np.zeros(len(self))
        parameter = self._parameter_at(self.duties.viscosity[self.duty])
        return np.where(self.duties.glycol[self.duty], parameter, 0.0)

    @cached_property
    def _parameter_on_water(self) -> Floats:
        return self._parameter_at(water().viscosity)

    def _parameter_at(self, kinematic_viscosity: Floats | float) -> Floats:
        packed, curve = self.packed, self.curve
        rpm = np.nan_to_num(packed.rpm[curve], nan=self.profile.assumed_rpm)
        stage_head = packed.bep_head[curve] / packed.stages[curve]
        return viscosity.viscosity_parameter(
            kinematic_viscosity, packed.bep_flow[curve], stage_head, rpm
        )

    @cached_property
    def flow_factor(self) -> Floats | float:
        if not self._any_derated:
            return 1.0
        return viscosity.beyond_water(
            viscosity.flow_factor(self.viscosity_parameter),
            viscosity.flow_factor(self._parameter_on_water),
        )

    @cached_property
    def head_factor(self) -> Floats | float:
        if not self._any_derated:
            return 1.0
        share = self._flow_on_curve / self.packed.bep_flow[self.curve]
        return viscosity.beyond_water(
            viscosity.head_factor(self.viscosity_parameter, share),
            viscosity.head_factor(self._parameter_on_water, share),
        )

    @cached_property
    def efficiency_factor(self) -> Floats | float:
        if not self._any_derated:
            return 1.0
        return viscosity.beyond_water(
            viscosity.efficiency_factor(self.viscosity_parameter),
            viscosity.efficiency_factor(self._parameter_on_water),
        )

    # The curve, on that liquid

    def _derated_flow(self, flow_by_curve: Floats) -> Floats:
        return flow_by_curve[self.curve] * self.flow_factor

    @cached_property
    def q_min(self) -> Floats:
        return self._derated_flow(self.packed.q_min)

    @cached_property
    def q_max(self) -> Floats:
        return self._derated_flow(self.packed.q_max)

    @cached_property
    def bep_flow(self) -> Floats:
        return self._derated_flow(self.packed.bep_flow)

    @cached_property
    def peak_head(self) -> Floats:
        return self.packed.peak_head[self.curve]

    @cached_property
    def _water_flow(self) -> Floats:
        return self.flow / self.flow_factor

    @cached_property
    def _nearest_flow(self) -> Floats:
        first, last = self.packed.first_flow[self.curve], self.packed.last_flow[self.curve]
        nearest: Floats = np.minimum(np.maximum(self._water_flow, first), last)
        return nearest

    @cached_property
    def nearest_head(self) -> Floats:
        """On water, at the published flow closest to the duty's."""
        return self.packed.head.at(self.curve, self._nearest_flow)

    @cached_property
    def _flow_on_curve(self) -> Floats:
        """Where the water curve is read: inside QMin..QMax but past the points, at the last."""
        packed, curve, flow = self.packed, self.curve, self._water_flow
        allowed = np.minimum(np.maximum(flow, packed.q_min[curve]), packed.q_max[curve])
        return np.where(np.abs(flow - allowed) <= NOISE * allowed, self._nearest_flow, flow)

    @cached_property
    def beyond_points(self) -> Mask:
        """The figures are those of the curve's end point, not of the duty flow."""
        return np.abs(self._flow_on_curve - self._water_flow) > NOISE * self._water_flow

    def _read(self, series: Series) -> Floats:
        return series.at(self.curve, self._flow_on_curve, self.profile.interpolation)

    # The operating point

    @cached_property
    def head(self) -> Floats:
        return self._read(self.packed.head) * self.head_factor

    @cached_property
    def head_ratio(self) -> Floats:
        return self.head / self.required_head

    @cached_property
    def falls_short(self) -> Mask:
        return self.head_ratio < 1 - NOISE

    @cached_property
    def delivered_power(self) -> Floats:
        flow = self._flow_on_curve * self.flow_factor
        return hydraulic_power(self.duties.density[self.duty], flow, self.head)

    @cached_property
    def _power_factor(self) -> Floats:
        """P = ρgQH/η, so the catalogue's power scales by ρ C_Q C_H / C_η."""
        specific_gravity = self.duties.density[self.duty] / water().density
        return specific_gravity * self.flow_factor * self.head_factor / self.efficiency_factor

    @cached_property
    def _stated_power(self) -> Floats:
        return self._read(self.packed.power) * self._power_factor

    @cached_property
    def efficiency(self) -> Floats:
        """The catalogue's, else ρgQh over the catalogue's power."""
        stated = self._read(self.packed.efficiency) * self.efficiency_factor
        unknown = np.isnan(stated)
        if not unknown.any():
            return stated
        derived = _ratio(self.delivered_power, self._stated_power)
        return np.where(unknown, np.where(derived <= 1, derived, np.nan), stated)

    @cached_property
    def power(self) -> Floats:
        """At the shaft: the catalogue's, else ρgQh/η."""
        derived = _ratio(self.delivered_power, self.efficiency)
        return np.where(np.isnan(self._stated_power), derived, self._stated_power)

    @cached_property
    def npshr(self) -> Floats:
        """Unknown beyond the points that have one, because it climbs steeply there."""
        return self.packed.npshr.at(self.curve, self._water_flow, self.profile.interpolation)

    @cached_property
    def npsha(self) -> Floats:
        return self.duties.npsha[self.duty]

    @cached_property
    def rpm(self) -> Floats:
        return self._read(self.packed.speed)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    """NaN where the bottom is zero or unknown."""
    return top / np.where(bottom > 0, bottom, np.nan)
