"""The figures of each part of a result, as SI columns with the unit to report them in."""

import numpy as np

from shared.engine.figures import Columns
from shared.engine.shortlist import Shortlist
from shared.engine.sizing import speed_range
from shared.engine.supplied import changes
from shared.engine.trials import Trials, ratio
from shared.engine.trim import specific_speeds
from shared.engine.units import HORSEPOWER, KILOWATT, PERCENT, PLAIN, Units


def _performance(trials: Trials, units: Units) -> Columns:
    return {
        "efficiency": (trials.efficiency, PERCENT),
        "power_hp": (trials.power, HORSEPOWER),
        "power_kw": (trials.power, KILOWATT),
        "npshr": (trials.npshr, units.head),
    }


def point_columns(trials: Trials, units: Units) -> Columns:
    own = {"flow": (trials.flow, units.flow), "head": (trials.head, units.head)}
    return own | _performance(trials, units) | {"rpm": (trials.rpm, PLAIN)}


def system_columns(trials: Trials, sharing: tuple[int, int], units: Units) -> Columns:
    return _performance(trials, units) | {
        "flow": (trials.flow * sharing[0], units.flow),
        "head": (trials.head * sharing[1], units.head),
        "pump_flow": (trials.flow, units.flow),
        "pump_head": (trials.head, units.head),
        "bep_flow_percent": (trials.bep_ratio, PERCENT),
    }


def derating_columns(trials: Trials) -> Columns:
    return {
        "parameter": (trials.viscosity_parameter, PLAIN),
        "flow": (np.asarray(trials.flow_factor), PLAIN),
        "head": (np.asarray(trials.head_factor), PLAIN),
        "efficiency": (np.asarray(trials.efficiency_factor), PLAIN),
    }


def trim_columns(shortlist: Shortlist) -> Columns:
    trials, unit = shortlist.trials, shortlist.query.system.diameter
    packed, (median, high) = trials.packed, shortlist.trim_errors
    full = packed.trims.top[trials.curve]
    return {
        "diameter": (packed.impeller[trials.curve] * changes(trials)[0], unit),
        "full_diameter": (packed.impeller[full], unit),
        "percent_of_full": (trials.diameter_ratio, PERCENT),
        "expected_error_percent": (median, PERCENT),
        "high_error_percent": (high, PERCENT),
        "specific_speed": (packed.derived(specific_speeds)[full], PLAIN),
    }


def speed_columns(trials: Trials) -> Columns:
    packed, rpm = trials.packed, trials.source.rpm[trials.way]
    full = packed.rpm[packed.speeds.top[trials.curve]]
    lowest, highest = speed_range(packed, trials.profile).limits.take(trials.curve, axis=1) * full
    return {
        "rpm": (rpm, PLAIN),
        "full_rpm": (full, PLAIN),
        "percent_of_full": (rpm / full, PERCENT),
        "min_rpm": (lowest, PLAIN),
        "max_rpm": (highest, PLAIN),
    }


def region_columns(trials: Trials, units: Units) -> Columns:
    regions = trials.profile.regions
    names = ("bep_flow", "preferred_from", "preferred_to", "allowable_from", "allowable_to")
    flows = np.multiply.outer((1.0, *regions.preferred, *regions.allowable), trials.bep_flow)
    return {name: (flow, units.flow) for name, flow in zip(names, flows, strict=True)}


def motor_columns(shortlist: Shortlist) -> Columns:
    size, peak = shortlist.motor, shortlist.sweeps.peak_power
    return {
        "size_hp": (size, HORSEPOWER),
        "size_kw": (size, KILOWATT),
        "peak_power_hp": (peak, HORSEPOWER),
        "peak_power_kw": (peak, KILOWATT),
    }


def energy_columns(shortlist: Shortlist) -> Columns:
    trials, query, losses = shortlist.trials, shortlist.query, shortlist.losses
    drawn, assumed = shortlist.input_power, np.isnan(trials.stated_input_power)
    counted = shortlist.has_drive & (assumed | ~trials.packed.variable_speed[trials.curve])
    return {
        "input_kw": (drawn * query.duty_pumps, KILOWATT),
        "wire_to_water_efficiency": (ratio(trials.delivered_power, drawn), PERCENT),
        "specific_energy": (drawn * query.sharing[1] / trials.flow, query.system.specific_energy),
        "motor_efficiency": (np.where(assumed, losses.motor, np.nan), PERCENT),
        "drive_efficiency": (np.where(counted, losses.drive, np.nan), PERCENT),
    }
