"""The Grundfos export's layout, with made-up figures in each set of units."""

import pytest
from pytest import approx

from shared.engine import InputError
from tests.support.pumps import load

HEADER = (
    "ProductNumber,Product name,Phase,Impeller size,VarSpeed,RPM(Curve nominal),Step,"
    "Impeller(Curve),Qmin,Qmax,Q,H,P2,P1,Eta2,Eta1,NPSH,RPM(real)"
)
POINTS = [(0, 33, 5.0), (100, 30, 10.0), (150, 24, 13.0)]  # m³/h, m, kW
US = (4.40287, 3.28084, 1.34102)


def export(scales=(1, 1, 1), impeller=264, with_power=True):
    flow_scale, head_scale, power_scale = scales
    lines = [HEADER]
    for step, speed in ((1, 1.0), (2, 0.8)):
        for number, (flow, head, power) in enumerate(POINTS):
            product = f"5001,NBE 1,3,{impeller}" if (step, number) == (1, 0) else ",,,"
            limits = f"{10 * flow_scale},{150 * speed * flow_scale}"
            curve = ",,,,," if number else f"Variable speed,{1750 * speed},{step},,{limits}"
            efficiency = 9.80665 * flow * head / 36 / power
            shaft = power * speed**3 * power_scale if with_power else ""
            point = f"{flow * speed * flow_scale},{head * speed**2 * head_scale},{shaft}"
            lines.append(
                f"{product},{curve},{point},,{efficiency},,{2 * head_scale},{1750 * speed}"
            )
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("scales", "impeller", "concluded"),
    [
        ((1, 1, 1), 264, "m³/h, m and kW"),
        (US, 264 / 25.4, "gpm, ft and hp"),
        (US, 264, "gpm, ft and hp"),
        ((*US[:2], 1), 264, "gpm, ft and kW"),
        ((1 / 3.6, 1, 1), 264, "L/s, m and kW"),
    ],
)
def test_units_are_worked_out_from_the_power_balance(scales, impeller, concluded):
    loaded = load(export(scales, impeller))
    assert any(concluded in note for note in loaded.notes)
    [pump] = loaded.catalog.pumps
    slow, fast = pump.curves
    assert (slow.step, fast.step, pump.variable_speed, pump.phase) == ("2", "1", True, 3)
    assert fast.points[1, :5] == approx([100 / 3600, 30, 0.81722, 10_000, 2], rel=1e-4)
    assert (slow.impeller, slow.q_max) == approx((0.264, 120 / 3600), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (export(with_power=False), "it takes power and efficiency"),
        (export((1, 1, 2)), "fits none"),
        (export((1, US[1], 1)), "gpm, m and hp as well as m³/h, ft and kW"),
    ],
)
def test_when_the_balance_cannot_tell_we_ask_for_the_flag(text, cause):
    with pytest.raises(InputError, match=f"{cause}.*--catalog-units"):
        load(text)


@pytest.mark.parametrize("flag", ["us", "gpm,ft,kW"])
def test_the_flag_settles_it(flag):
    [pump] = load(export(US, with_power=False), catalog_units=flag).catalog.pumps
    assert pump.curves[1].points[1, :2] == approx([100 / 3600, 30], rel=1e-4)


def test_a_flag_that_the_figures_contradict_is_refused():
    with pytest.raises(InputError, match="only agree in m³/h, m and kW"):
        load(export(), catalog_units="us")


def test_a_bad_first_point_does_not_cost_the_product_its_name():
    loaded = load(export().replace(",0.0,33.0,", ",0.0,oops,", 1))
    [pump] = loaded.catalog.pumps
    assert [(p.row, p.left_out) for p in loaded.problems if p.left_out] == [(2, "point")]
    assert (pump.product_name, pump.curves[1].q_min) == ("NBE 1", approx(10 / 3600))


def test_an_unreadable_qmin_costs_the_curve_and_not_just_its_limit():
    loaded = load(export().replace("1,,10,", "1,,ten,", 1))
    assert [curve.step for curve in loaded.catalog.pumps[0].curves] == ["2"]
