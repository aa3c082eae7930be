import csv
import json
import os
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.support.processes import pumploop
from tests.support.pumps import DUTY, FAVOUR_EFFICIENCY, RIVALS_CSV

EXAMPLES = Path(__file__).parents[2] / "examples"
AT_DUTY = ("--flow", 100, "--head", 100)


def firsts(answers):
    return [
        answer["results"][0]["part_number"] if answer["results"] else None for answer in answers
    ]


def test_booklet_duty_by_command_touches_no_store(reference_data, tmp_path):
    catalog = reference_data / "grundfos-nbs-booklet.csv"
    result = pumploop(
        "select", "--catalog", catalog, "--flow", 900, "--head", 160, "--json", cwd=tmp_path
    )
    first = json.loads(result.stdout)["results"][0]
    assert (first["part_number"], first["operating_point"]["head"]) == ("92559816", 164.6)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("settings", [{}, {"PUMPLOOP_DATA_DIR": "elsewhere"}])
def test_a_stored_release_is_found_without_a_flag(run, monkeypatch, rivals_file, settings):
    for name in [name for name in os.environ if name.startswith("PUMPLOOP_")]:
        monkeypatch.delenv(name)
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    assert run("catalog", "import", rivals_file, "--activate").code == 0
    assert not run("select", *AT_DUTY, "--json").json["modelled"]


def test_select_json_is_the_apis_answer(run, rivals_file, client):
    served = client.post("/api/v1/selections", json=DUTY | {"glycol_percent": 20}).json()
    assert (
        run("select", "--catalog", rivals_file, *AT_DUTY, "--glycol", 20, "--json").json == served
    )


def test_select_prints_a_table_in_which_names_stay_text(run, write):
    catalog = write("c.csv", RIVALS_CSV.replace("NBS Close", "NBS [bold]x[/] \x1b[2J"))
    finished = run("select", "--catalog", catalog, *AT_DUTY)
    assert "NBS [bold]x[/] ?[2J" in finished.out


def test_no_pump_is_not_an_error(run, rivals_file):
    finished = run("select", "--catalog", rivals_file, "--flow", 100, "--head", 130)
    assert finished.code == 0
    assert "No pumps found" in finished.out
    assert "103: It gives 112 ft" in finished.out


def test_select_takes_a_profile_file(run, rivals_file):
    profile = EXAMPLES / "favour-efficiency.toml"
    answer = run("select", "--catalog", rivals_file, *AT_DUTY, "--profile", profile, "--json").json
    assert firsts([answer]) == ["102"]


def test_with_no_catalogue_and_no_data_the_demo_answers(run, tmp_path):
    assert run("select", *AT_DUTY, "--json").json["modelled"]
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--flow", 0, "--head", 1), "flow: should be greater than 0"),
        (("--flow", 1, "--head", -1), "head: should be greater than 0"),
        (("--flow", "nan", "--head", 1), "flow: should be a finite number"),
        (("--flow", 1), "head: is required"),
        (("--flwo", 1, "--head", 1), "--flwo"),
        ((*AT_DUTY, "--units", "metric"), "metric"),
        ((*AT_DUTY, "--profile", "headmatch"), "did you mean 'head-match'"),
        ((*AT_DUTY, "--profile", "gone.json"), "cannot read gone.json"),
        ((*AT_DUTY, "--catalog", "gone.csv"), "cannot read gone.csv"),
        ((*AT_DUTY, "--profile", "./"), "cannot read ."),
        ((*AT_DUTY, "--temperature", 10), "water freezes at 32 °F"),
    ],
)
def test_bad_input_exits_2_and_says_why(run, rivals_file, arguments, message):
    finished = run("select", "--catalog", rivals_file, *arguments)
    assert (finished.code, finished.out) == (2, "")
    assert message in finished.err


SCHEDULE = (
    "tag,flow_gpm,head_ft,product_line\n=P-1,100,100,\nP-2,-5,100,\nP-3,500,50,NBE\nP-4,9,900,\n"
)


def test_schedule_answers_each_row_in_order_with_errors_in_place(run, write, rivals_file):
    finished = run("schedule", write("s.csv", SCHEDULE), "--catalog", rivals_file, "--json")
    assert [row["tag"] for row in finished.json] == ["=P-1", "P-2", "P-3", "P-4"]
    assert firsts(finished.json) == ["101", None, "201", None]
    assert finished.json[1]["error"] == "flow: should be greater than 0"
    assert (finished.code, "row 3: flow" in finished.err) == (0, True)


def test_a_schedules_own_units_hold_whatever_units_the_answer_is_in(run, write, rivals_file):
    schedule = write("s.csv", "tag,flow_m3h,head_ft,temperature\nP-1,22.712470704,100,60\n")
    [own] = run("schedule", schedule, "--catalog", rivals_file, "--json").json
    [us] = run("schedule", schedule, "--catalog", rivals_file, "--json", "--units", "us").json
    assert (own["units"], own["query"]["head"], own["query"]["temperature"]) == ("si", 30.48, 60)
    assert (us["units"], us["query"]["flow"], us["query"]["temperature"]) == ("us", 100, 140)


def test_a_misspelt_schedule_column_is_not_ignored(run, write, rivals_file):
    schedule = write("s.csv", "tag,flow_gpm,head_ft,temprature\nP-1,100,100,200\n")
    finished = run("schedule", schedule, "--catalog", rivals_file)
    assert (finished.code, "did you mean 'temperature'" in finished.err) == (2, True)


def test_schedule_files_keep_a_tag_from_running_as_a_formula(run, write, rivals_file, tmp_path):
    for name in ("out.csv", "out.xlsx"):
        arguments = ("--catalog", rivals_file, "--limit", 1, "--out", name)
        assert run("schedule", write("s.csv", SCHEDULE), *arguments).code == 0
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines()))
    assert [(row["tag"], row["pump_head_ft"]) for row in rows][:2] == [
        ("'=P-1", "102"),
        ("P-2", ""),
    ]
    cell = load_workbook(tmp_path / "out.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=P-1", "s")


def test_catalog_check_counts_and_lists(run, write):
    report = run(
        "catalog", "check", write("c.csv", RIVALS_CSV + "201,,1750,900,x,,,\n"), "--json"
    ).json
    assert (report["pumps"], report["curves"], report["points"]) == (4, 4, 12)
    assert [(problem["row"], problem["part_number"]) for problem in report["problems"]] == [
        (14, "201")
    ]


def test_import_makes_a_candidate_that_waits_for_activation(run, write, rivals_file):
    first = run("catalog", "import", rivals_file, "--json").json
    second = run(
        "catalog", "import", write("c.csv", RIVALS_CSV.replace("101,", "104,")), "--json"
    ).json
    assert (first["active"], second["active"]) == (True, False)
    assert firsts([run("select", *AT_DUTY, "--json").json]) == ["101"]
    assert run("release", "activate", second["id"], "--reason", "renumbered").code == 0
    assert firsts([run("select", *AT_DUTY, "--json").json]) == ["104"]
    assert f"{second['id']}  active" in run("release", "list").out


def test_a_failed_import_changes_nothing(run, write, tmp_path):
    assert run("catalog", "import", write("c.csv", "nothing,here\n")).code == 2
    assert not (tmp_path / "pumploop-data").exists()


def test_a_release_with_other_weights_by_command(run, write, rivals_file):
    run("catalog", "import", rivals_file)
    release = run("release", "create", "--profile", write("p.json", FAVOUR_EFFICIENCY)).out.strip()
    run("release", "activate", release, "--reason", "try it")
    assert run("profile", "show", "head-match").json["weights"]["efficiency"] == 200


def test_replay_exits_1_until_every_case_passes(run, write, rivals_file):
    cases = write(
        "cases.csv", "flow_gpm,head_ft,correct_part\n100,100,102\n500,50,201\n9,900,none\n"
    )
    arguments = ("replay", "--catalog", rivals_file, "--cases", cases, "--json")
    failing = run(*arguments)
    assert (failing.code, failing.json["cases"], failing.json["passing"]) == (1, 3, 2)
    assert "It ranks 2 of 3" in failing.json["failures"][0]["reason"]
    assert run(*arguments, "--profile", write("p.json", FAVOUR_EFFICIENCY)).code == 0


def test_replay_reports_a_broken_row_and_goes_on(run, write, rivals_file):
    cases = write(
        "cases.csv", "flow_gpm,head_ft,correct_part\nNaN,100,101\n100,100,\n100,100,101\n"
    )
    finished = run("replay", "--catalog", rivals_file, "--cases", cases, "--json")
    assert (finished.code, finished.json["passing"]) == (1, 1)
    assert [error["case_id"] for error in finished.json["errors"]] == ["row-2", "row-3"]


def test_approved_selections_pass_where_the_booklet_has_the_part(run, reference_data):
    catalog = reference_data / "grundfos-nbs-booklet.csv"
    replayed = run(
        "replay", "--catalog", catalog, "--cases", EXAMPLES / "approved-cases.csv", "--json"
    ).json
    assert (replayed["cases"], replayed["passing"]) == (6, 1)
    assert all("not in this catalogue" in failure["reason"] for failure in replayed["failures"])
