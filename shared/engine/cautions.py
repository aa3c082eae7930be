"""The warnings that go with an answer and with each result."""

import numpy as np

from shared.engine.catalog import Catalog
from shared.engine.fluid import ATMOSPHERE, POWER_DISAGREEMENT
from shared.engine.gates import gates_of
from shared.engine.pump import name_key
from shared.engine.pump_data import MODELLED
from shared.engine.query import Query
from shared.engine.standing import gate_figures
from shared.engine.trials import Trials
from shared.engine.units import RPM, Units


def answer_warnings(catalog: Catalog, query: Query) -> list[str]:
    warnings = [MODELLED] if catalog.modelled else []
    if query.product_line and name_key(query.product_line) not in catalog.packed.line_numbers:
        lines = ", ".join(catalog.product_lines[:20]) + ", …" * (len(catalog.product_lines) > 20)
        warnings.append(f"This catalogue has no line {query.product_line}. It has {lines}.")
    if query.armstrong_part and not catalog.armstrong_equivalents(query.armstrong_part):
        warnings.append(f"No pump is listed as an equivalent of Armstrong {query.armstrong_part}.")
    if query.fluid().vapour_pressure >= ATMOSPHERE:
        warnings.append(
            "At this temperature the liquid boils in an open tank. The system must be "
            "pressurised, and the assumed NPSHa does not describe it."
        )
    return warnings


def misfit_warnings(trial: Trials, units: Units) -> list[str]:
    """Why an Armstrong equivalent would not have been selected for the duty."""
    gate = next(gate for gate in gates_of(trial.profile) if not gate.passes(trial)[0])
    return [f"It does not fit this duty. {gate_figures(gate, trial, units)[0]['reason']}"]


def operating_warnings(trials: Trials, row: int, units: Units) -> list[str]:
    """What to know before trusting one operating point."""
    warnings = []
    head, required = trials.head[row], trials.required_head[row]
    if trials.beyond_points[row]:
        warnings.append(
            "The flow is beyond the published points, so these figures are the nearest end "
            "point's. Past the last point the real head will be lower."
        )
    if trials.falls_short[row]:
        warnings.append(
            f"It falls short of the duty head by {units.head.show(required - head, 2)}."
        )
    if abs(trials.delivered_power[row] / trials.power[row] - trials.efficiency[row]) > (
        POWER_DISAGREEMENT
    ):
        warnings.append("The catalogue's power and efficiency disagree here, so one is wrong.")

    npshr, npsha = trials.npshr[row], trials.npsha[row]
    ratio = trials.profile.suction.warn_below_ratio
    if np.isnan(npshr):
        warnings.append("NPSHr is not published at this flow. Ask the maker for it.")
    elif npsha < ratio * npshr:
        warnings.append(
            f"NPSHr is {units.head.show(npshr, 3)}, and the assumed NPSHa of "
            f"{units.head.show(npsha, 3)} is under {ratio:g} times that. Check the suction side."
        )

    curve = trials.packed.curves[trials.curve[row]]
    # Makers often rate a motor at exactly the curve's rounded peak power.
    if curve.motor_power and trials.power[row] > curve.motor_power * 1.005:
        warnings.append(
            f"It draws {units.power.show(trials.power[row], 3)}, more than its "
            f"{units.power.show(curve.motor_power, 3)} motor is rated for."
        )
    if curve.rpm is None and trials.viscosity_parameter[row] > 1:
        assumed = RPM.show(trials.profile.assumed_rpm)
        warnings.append(f"The catalogue gives no speed, so the viscous derating assumes {assumed}.")
    return warnings
