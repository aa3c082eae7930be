import pytest

from shared.catalog import catalog_file
from tests.support.pumps import as_csv, load, pump, through

POINTS = [(0, 110.1, 0, 2, 3), (100.7, 100.3, 70.7, 3.6, ""), (200.9, 70.7, "", 5.9, 9.1)]
FACTS = {
    **{"product_name": "=Größe, 4", "product_line": "+N", "pump_type": "@HSC", "stages": 1},
    **{"variable_speed": "no", "trimmable": "yes", "phase": 3, "frequency_hz": 60},
    **{"min_impeller_mm": 201, "rated_rpm": 1760, "min_rpm": 900, "max_rpm": 1800},
    **{"weight_kg": 81.3, "armstrong_parts": "-1; 007", "modelled": "yes", "motor_kw": 5.5},
}
EVERYTHING = as_csv(
    pump("-007", POINTS, **FACTS, impeller_in="10.94-10.63", rpm=1750, q_min_m3h=0, q_max_m3h=41.3)
    + pump("-007", POINTS, step="=1", actual_rpm=1741, input_power_kw=6.1)
    + through("00123", 50)
)


@pytest.mark.parametrize("kind", ["csv", "xlsx", "json"])
@pytest.mark.parametrize("units", ["us", "si"])
def test_an_export_reads_back_as_the_same_catalogue(kind, units):
    catalog = load(EVERYTHING).catalog
    assert (catalog.curve_count, catalog.point_count, catalog.modelled) == (3, 9, True)
    assert load(catalog_file(catalog, kind, units)).catalog.id == catalog.id


def test_figures_come_back_as_they_were_written_and_empty_columns_are_left_out():
    lines = [
        "part_number,product_name,flow_m3h,head_m,product_line",
        "A,A,0,6.913,A",
        "A,A,2.628,5.1,A",
    ]
    content = catalog_file(load("\n".join(lines)).catalog, "csv", "si")
    assert content.decode("utf-8-sig").splitlines() == lines


def test_the_demo_catalogue_comes_back_with_its_modelled_mark(demo):
    again = load(catalog_file(demo.catalog, "csv", "si")).catalog
    assert (again.id, again.modelled) == (demo.catalog.id, True)


@pytest.mark.parametrize("source", ["tpe3", "ape"])
def test_real_catalogues_come_back_through_other_units(source, request):
    catalog = request.getfixturevalue(source).catalog
    assert load(catalog_file(catalog, "csv", "us")).catalog.id == catalog.id
