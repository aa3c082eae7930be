import pytest

from shared.catalog import compare_catalogs
from tests.support.pumps import as_csv, load, pump, through


def compared(old, new, units="us"):
    return compare_catalogs(load(as_csv(old)).catalog, load(as_csv(new)).catalog, units)


def test_pumps_are_added_removed_changed_or_unchanged():
    old = through("A", 100) + through("B", 100) + through("C", 100)
    comparison = compared(old, through("B", 100) + through("C", 90) + through("D", 100))
    lists = comparison.added, comparison.removed, comparison.changed
    assert [[change.part_number for change in each] for each in lists] == [["D"], ["A"], ["C"]]
    assert comparison.unchanged == 1


@pytest.mark.parametrize(
    ("new", "changes"),
    [
        (through("A", 100, rpm=1750, weight_lb=80), ["weight blank → 80 lb"]),
        (through("A", 100, rpm=1750, trimmable="no"), ["trimmable blank → no"]),
        (through("A", 100, rpm=1750, q_max_gpm=150), ["curve (1750 rpm): QMax blank → 150 gpm"]),
        (through("A", 100, rpm=3500), ["curve (3500 rpm): added", "curve (1750 rpm): removed"]),
        (through("A", 100, rpm=1750)[1:], ["curve (1750 rpm): 3 points → 2"]),
        (
            through("A", 90, rpm=1750),
            ["curve (1750 rpm): head 110 ft → 99 ft at 0 gpm, the largest of 3 changes"],
        ),
        (
            pump("A", [(0, 110, 0), (100, 100, 70.0001), (200, 70, 60)], rpm=1750),
            ["curve (1750 rpm): efficiency 70 % → 70.0001 % at 100 gpm"],
        ),
    ],
)
def test_a_change_says_what_changed(new, changes):
    assert compared(through("A", 100, rpm=1750), new).changed[0].changes == changes


def test_changes_are_worded_in_the_units_asked_for():
    [change] = compared(
        through("A", 100, weight_kg=5), through("A", 100, weight_kg=6), "si"
    ).changed
    assert change.changes == ["weight 5 kg → 6 kg"]
