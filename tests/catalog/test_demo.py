from collections import Counter

import pytest

from shared.catalog import catalog_file, demo_catalog
from tests.support.pumps import ask, load

KNOWN_DUTIES = [
    *((160, 900), (146, 1100), (128, 900), (57, 1000), (72, 800), (109, 800)),
    *((85, 450), (80, 700), (30.67, 1210)),
]


@pytest.mark.parametrize(("head", "flow"), KNOWN_DUTIES)
@pytest.mark.parametrize("line", ["NBS", "NBE"])
def test_each_known_duty_finds_pumps_on_both_lines(demo, head, flow, line):
    answer = ask(demo, flow=flow, head=head, product_line=line)
    assert {result.pump.product_line for result in answer.results} == {line}
    assert all("modelled" in result.warnings[0] for result in answer.results)


def test_even_an_empty_answer_says_that_the_curves_are_modelled(demo):
    answer = ask(demo, flow=90_000)
    assert (answer.results, answer.modelled) == ([], True)
    assert "modelled" in answer.warnings[0]


def test_range_has_about_1000_fictitious_parts_with_twins_and_equivalents(demo):
    pumps = demo.catalog.pumps
    assert 900 <= len(pumps) <= 1100
    assert all(pump.part_number.startswith("DEMO-") for pump in pumps)
    assert max(Counter(pump.product_name for pump in pumps).values()) == 2
    assert sum(bool(pump.armstrong_parts) for pump in pumps) > 100
    assert {(p.product_line, p.variable_speed, len(p.curves) > 1) for p in pumps} == {
        ("NBS", False, False),
        ("NBE", True, True),
    }


def test_the_seed_decides_the_range(demo):
    assert demo_catalog().id == demo.catalog.id != demo_catalog(seed=2).id


def test_demo_curves_pass_the_checks_that_real_ones_must(demo):
    assert load(catalog_file(demo.catalog, "csv")).problems == []
    curves = [curve for pump in demo.catalog.pumps for curve in pump.curves]
    assert all(0.35 < curve.points[:, 2].max() < 0.9 for curve in curves)
