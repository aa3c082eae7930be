"""Real manufacturer files. Expected figures are read off their rows by hand."""

from pytest import approx

from shared.catalog import load_catalog
from shared.engine import Catalog, Query, Release, select
from shared.profiles import builtin_profiles


def answer_from(loaded, **query):
    return select(Release(loaded.catalog, builtin_profiles()), Query(**query))


def test_booklet_loads_clean_with_its_tapered_impeller(reference_data):
    loaded = load_catalog(reference_data / "grundfos-nbs-booklet.csv")
    catalog = loaded.catalog
    assert (len(catalog.pumps), catalog.point_count, loaded.problems) == (12, 123, [])
    [tapered] = catalog.pumps[catalog.require("NBS 030-110/10.94-10.63")].curves
    assert tapered.impeller_label == "10.94-10.63 in"
    assert tapered.impeller == approx(10.785 * 0.0254)


def test_grundfos_export_loads_as_it_comes_and_says_what_units_it_found(tpe3):
    assert (len(tpe3.catalog.pumps), tpe3.catalog.curve_count, tpe3.problems) == (75, 832, [])
    assert tpe3.catalog.point_count == 15_808 - 42  # 42 curves give one point twice
    assert any("read in m³/h, m and kW" in note for note in tpe3.notes)
    assert len({pump.product_name for pump in tpe3.catalog.pumps}) == 41


def test_selection_from_the_export_returns_the_best_step(tpe3):
    # Row 1702: step 109 gives 6.913 m here, and the top step 7.7 m. Both are within the window.
    answer = answer_from(tpe3, flow=2.628, head=6.8, units="si", limit=100)
    result = next(r for r in answer.results if r.product_name == "TPE3 40-80")
    point = result.operating_point
    assert (result.part_number, result.pump.step) == ("99223957", "109")
    assert result.same_product_parts == ["99223923"]
    assert (point.head, point.efficiency, point.power_kw, point.rpm) == (6.913, 34.61, 0.143, 3004)
    assert (result.pump.impeller, result.pump.variable_speed) == (74, True)


def test_ape_catalogue_loads_with_its_faults_listed(ape):
    faults = {(p.row, p.code, p.left_out) for p in ape.problems}
    assert faults >= {
        (1093, "efficiency", "point"),  # 100.3%
        (2735, "out_of_line", "point"),  # 7500 m³/h, written between 5500 and 6000
        (3063, "zigzag", "curve"),  # four curves with nothing to tell them apart
    }
    assert (len(ape.catalog.pumps), ape.catalog.curve_count) == (194, 432)
    assert ape.catalog.find("100-200 2F 2P") is not None  # written with a trailing space


def test_a_stored_catalogue_comes_back_whole(tpe3):
    stored = Catalog.from_bytes(tpe3.catalog.to_bytes())
    assert stored.id == tpe3.catalog.id
    assert vars(stored.pumps[0]) | {"curves": 0} == vars(tpe3.catalog.pumps[0]) | {"curves": 0}
