"""A pump as users see it: in their units, with efficiency in percent and unknown as null."""

from functools import lru_cache

from pydantic import BaseModel, Field

from shared.engine.pump import Column, Curve, Pump
from shared.engine.units import HORSEPOWER, KILOWATT, PERCENT, RPM, Units, reported

MODELLED = "These curves are modelled, not a manufacturer's. Do not order a pump from them."


class Point(BaseModel):
    """One point of a curve. Power is at the shaft."""

    flow: float | None
    head: float | None
    efficiency: float | None
    power_hp: float | None
    power_kw: float | None
    npshr: float | None
    rpm: float | None


class CurveData(BaseModel):
    """One published curve, on water."""

    step: str | None
    label: str = Field(description="The step, impeller and speed in words")
    impeller: float | None = Field(description="The mean, for a tapered cut")
    impeller_label: str | None
    rpm: float | None
    q_min: float | None
    q_max: float | None
    motor_hp: float | None
    motor_kw: float | None
    points: list[Point]


class PumpFacts(BaseModel):
    """What holds for a part on all of its curves."""

    part_number: str
    product_name: str
    product_line: str
    pump_type: str | None
    variable_speed: bool | None
    trimmable: bool | None
    phase: int | None
    frequency_hz: float | None
    stages: int | None
    min_impeller: float | None
    rated_rpm: float | None
    min_rpm: float | None
    max_rpm: float | None
    weight: float | None = Field(description="lb or kg")
    armstrong_parts: list[str]
    modelled: bool
    curve_count: int


class SelectedPump(CurveData, PumpFacts):
    """A part with the one curve that was chosen."""


def point(
    units: Units,
    flow: float,
    head: float,
    efficiency: float,
    power: float,
    npshr: float,
    rpm: float,
) -> Point:
    return Point(
        flow=reported(flow, units.flow),
        head=reported(head, units.head),
        efficiency=reported(efficiency, PERCENT),
        power_hp=reported(power, HORSEPOWER),
        power_kw=reported(power, KILOWATT),
        npshr=reported(npshr, units.head),
        rpm=reported(rpm),
    )


def curve_label(curve: Curve, units: Units) -> str:
    size = curve.impeller_label or (curve.impeller and units.diameter.show(curve.impeller))
    words = (curve.step and f"step {curve.step}", size, curve.rpm and RPM.show(curve.rpm))
    return ", ".join(word for word in words if word) or "as published"


def curve_data(curve: Curve, units: Units) -> CurveData:
    q_min, q_max = curve.flow_range
    return CurveData(
        step=curve.step,
        label=curve_label(curve, units),
        impeller=reported(curve.impeller, units.diameter),
        impeller_label=curve.impeller_label,
        rpm=curve.rpm,
        q_min=reported(q_min, units.flow),
        q_max=reported(q_max, units.flow),
        motor_hp=reported(curve.motor_power, HORSEPOWER),
        motor_kw=reported(curve.motor_power, KILOWATT),
        points=[point(units, *row) for row in curve.points[:, : Column.RPM + 1].tolist()],
    )


def pump_facts(pump: Pump, units: Units) -> PumpFacts:
    converted = {
        "frequency_hz": pump.frequency,
        "min_impeller": reported(pump.min_impeller, units.diameter),
        "weight": reported(pump.weight, units.weight),
        "curve_count": len(pump.curves),
    }
    return PumpFacts.model_validate(vars(pump) | converted)


@lru_cache(maxsize=4096)
def selected_pump(pump: Pump, curve: Curve, units: Units) -> SelectedPump:
    return SelectedPump(**dict(pump_facts(pump, units)), **dict(curve_data(curve, units)))
