import csv
import io

import openpyxl
import pytest

from shared.engine import InputError
from shared.tables.writing import KINDS, table_file
from tests.tables.kinds import loaded

RISKY = ["=1+1", "+1 555", "-P1", "@SUM(A1)", '=HYPERLINK("x","y")', '="007"']
AWKWARD = ["'=1+1", "'quoted", "007", "a\x1bb", "_x0041_", "#N/A", 'a "b", c']
HEADERS = ["tag", "flow_gpm", "head_ft"]


def written(kind, tags):
    return table_file(
        kind, "Duties", HEADERS, [[tag, 900.0, -1.5] for tag in tags], {"head_ft": "0.0"}
    )


@pytest.mark.parametrize("kind", KINDS)
def test_text_survives_a_round_trip(kind):
    rows = loaded("schedule", written(kind, RISKY + AWKWARD)).rows
    assert [row.labels["tag"] for row in rows] == RISKY + AWKWARD


def test_no_text_in_a_csv_starts_like_a_formula_and_numbers_stay_numbers():
    _, *rows = csv.reader(io.StringIO(written("csv", [*RISKY, "\t=1", " =1"]).decode("utf-8-sig")))
    assert {(tag[0], flow, head) for tag, flow, head in rows} == {("'", "900", "-1.5")}


def test_a_workbook_holds_text_and_no_formula():
    sheet = openpyxl.load_workbook(io.BytesIO(written("xlsx", [*RISKY, "#N/A"]))).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert (sheet["A2"].value, sheet["A2"].quotePrefix) == ("=1+1", True)


def test_a_workbook_has_its_header_frozen_its_widths_set_and_its_figures_formatted():
    sheet = openpyxl.load_workbook(io.BytesIO(written("xlsx", ["x" * 30]))).active
    assert (sheet.freeze_panes, sheet["A1"].font.bold) == ("B2", True)
    assert sheet.column_dimensions["A"].width > 30 > sheet.column_dimensions["B"].width
    assert (sheet["C2"].value, sheet["C2"].number_format) == (-1.5, "0.0")


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="cannot write 'pdf'"):
        written("pdf", [])
