import csv
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from tests.support.pumps import RIVALS_CSV, as_csv, through

ROOT = Path(__file__).parents[2]


def lines_of(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def test_a_folder_may_hold_a_catalogue_and_its_cross_reference(run, write, tmp_path):
    write("pumps.csv", RIVALS_CSV)
    write("armstrong.csv", "Armstrong;Part #\n4280-5;103\n")
    answer = run("select", "--catalog", tmp_path, "--armstrong", "42805", "--json").json
    assert [result["part_number"] for result in answer["results"]] == ["103"]


def test_check_shows_how_each_column_was_read(run, write):
    file = write("c.csv", RIVALS_CSV.replace("flow_gpm", "Debit"))
    stopped = run("catalog", "check", file)
    assert (stopped.code, "--column 'HEADER=flow_gpm'" in stopped.err) == (2, True)
    shown = run("catalog", "check", file, "--column", "Debit=flow_lps", "--columns").out
    assert "c.csv Debit flow_lps 0, 100, 200, 500" in " ".join(shown.split())


def test_import_says_what_changes_and_export_gives_it_back(run, write, rivals_file):
    run("catalog", "import", rivals_file)
    newer = write(
        "new.csv", RIVALS_CSV.replace("201,NBE", "202,NBE").replace("100,106,", "100,107,")
    )
    said = run("catalog", "import", newer).err
    assert "1 added, 1 removed, 1 changed, 2 unchanged" in said
    assert "changed 102: curve (1750 rpm): head 106 ft → 107 ft at 100 gpm" in said

    assert run("catalog", "export", "--out", "active.xlsx", "--units", "si").code == 0
    ids = [
        run("catalog", "check", f, "--json").json["catalog"] for f in ("active.xlsx", rivals_file)
    ]
    assert ids[0] == ids[1]


def test_a_failed_import_changes_nothing(run, write, rivals_file):
    run("catalog", "import", rivals_file)
    before = run("release", "list").out
    files = write("good.csv", as_csv(through("A", 90))), write("bad.csv", "part,Q\n1,2\n")
    assert run("catalog", "import", *files, "--activate").code == 2
    assert run("release", "list").out == before


@pytest.mark.parametrize(
    ("command", "out"),
    [
        (["schedule", "s.csv"], "s.csv"),
        (["catalog", "export"], "c.csv"),
        (["catalog", "export"], "c.doc"),
    ],
)
def test_out_never_replaces_a_file_being_read(run, write, command, out):
    files = {write("c.csv", RIVALS_CSV): RIVALS_CSV, write("s.csv", "gpm,ft\n1,2"): "gpm,ft\n1,2"}
    finished = run(*command, "--catalog", "c.csv", "--out", out)
    assert (finished.code, "--out" in finished.err) == (2, True)
    assert {file: file.read_text() for file in files} == files


def test_a_schedule_comes_back_with_what_to_order(run, write):
    catalog = write("c.csv", as_csv(through("A", 100, impeller_in=10, rpm=1750)))
    schedule = write(
        "s.csv",
        "Tag,GPM,ft,Duty pumps,Load profile,Hours a year,Motor efficiency,Energy price\n"
        "P-1,200,100,2,100:100,1000,90,0.1\nP-2,100,500,,,,,\nP-3,lots,100,,,,,\n",
    )
    assert run("schedule", schedule, "--catalog", catalog, "--out", "out.csv").code == 0
    found, none, bad = lines_of("out.csv")
    figures = (
        "impeller_in",
        "rpm",
        "duty_pumps",
        "pump_flow_gpm",
        "motor_hp",
        "yearly_energy_kwh",
        "yearly_cost",
    )
    # Each pump gives the water 1.8824 kW at 70%, and takes 5.9 hp at the end of its curve.
    expected = [10, 1750, 2, 100, 7.5, 2 * 1882.4 / 0.7 / 0.9, 597.6]
    assert [float(found[name]) for name in figures] == approx(expected, rel=1e-3)
    assert none["warnings"].startswith("No pumps found. Closest: A.")
    assert (bad["tag"], bad["row"], bad["error"]) == (
        "P-3",
        "4",
        "GPM: 'lots' is not a number in gpm",
    )


def test_the_selections_can_be_read_again_as_a_schedule(run, rivals_file):
    arguments = ("--catalog", rivals_file, "--limit", 1)
    run("schedule", ROOT / "examples/schedule.csv", *arguments, "--out", "out.xlsx")
    again = run("schedule", "out.xlsx", *arguments, "--json").json
    assert [(row["tag"], row["query"]["head"]) for row in again][:2] == [
        ("CHWP-1", 160),
        ("CWP-1", 146),
    ]


def test_a_small_csv_loads_no_spreadsheet_or_encoding_library(rivals_file):
    command = [sys.executable, "-X", "importtime", "-m", "services.cli", "select"]
    arguments = ["--catalog", rivals_file, "--flow", "100", "--head", "100"]
    imports = subprocess.run(
        command + arguments, cwd=ROOT, capture_output=True, text=True, check=True
    ).stderr
    assert "shared.tables.reading" in imports
    assert not [name for name in ("openpyxl", "calamine", "charset_normalizer") if name in imports]
