"""However a person saved a table, it means what the clean one means."""

from itertools import groupby

import pytest
from pytest import approx

from shared.engine import InputError
from tests.tables.kinds import CLEAN, WITH_FIGURES, clean_meaning, loaded, meaning
from tests.tables.saving import TEXT_FORMATS, WORKBOOKS, Merged, Padded, delimited, saved

FORMATS = (*TEXT_FORMATS, *WORKBOOKS)
every_kind = pytest.mark.parametrize("kind", CLEAN)
ENGINEERS = {
    "part_number": "Part #",
    "product_name": "MODEL",
    "impeller_in": "Impeller Dia. [in]",
    "flow_gpm": "Capacity (USGPM)",
    "head_ft": "TDH, ft",
    "efficiency_pct": "Eta",
    "tag": "Pump Tag",
    "product_line": "Series",
    "glycol_percent": "Glycol %",
    "armstrong_part": "Armstrong P/N",
    "correct_part": "Correct Part No.",
    "tester": "TESTER",
}
UNITS_BELOW = {
    "flow_gpm": ("Q", "gpm"),
    "head_ft": ("H", "[ft]"),
    "impeller_in": ("Impeller", "in"),
}
PERCENTS = ("efficiency_pct", "glycol_percent")


def each_cell(rows, change, only=None):
    header = rows[0]
    return [header] + [
        [change(c) if only is None or h in only else c for h, c in zip(header, row, strict=True)]
        for row in rows[1:]
    ]


def figures_as(rows, spell):
    return each_cell(rows, lambda cell: cell if isinstance(cell, str) else spell(cell))


def page_furniture(rows):
    """A title, a margin, a units row, blank rows, the header again, and notes below."""
    names, units = zip(*(UNITS_BELOW.get(name, (name, None)) for name in rows[0]), strict=True)
    body = [names, units, rows[1], [], rows[2], names, units, *rows[3:]]
    notes = [[], ["Note: figures are for clean water"], ["Checked by the design office"]]
    return [
        ["Pump data, edition 4"],
        ["Project:", "Tower"],
        [],
        *([None, *row] for row in body),
        *notes,
    ]


def engineers_headers(rows):
    """With the rows and the columns in another order too."""
    shuffled = [[ENGINEERS[name] for name in rows[0]], *rows[2::2], *rows[1::2][::-1]]
    return [row[::-1] for row in shuffled]


def spreadsheet_numbers(rows):
    """Part numbers as numbers, and percentages as the fractions that such a cell holds."""
    rows = each_cell(rows, lambda cell: cell / 100, PERCENTS)
    return each_cell(rows, lambda c: float(c) if str(c).isdigit() and str(c)[0] != "0" else c)


def thousands_and_percent_signs(rows):
    return each_cell(figures_as(rows, "{:,}".format), "{} %".format, PERCENTS)


def decimal_commas(rows):
    return figures_as(rows, lambda n: f"{n:,}".translate(str.maketrans(",.", ".,")))


def merged(rows):
    columns = []
    for column in zip(*rows, strict=True):
        runs = [(value, len(list(run))) for value, run in groupby(column)]
        columns.append(
            [c for v, n in runs for c in [Merged(v, n) if n > 1 else v, *[None] * (n - 1)]]
        )
    return list(zip(*columns, strict=True))


def test_the_clean_tables_mean_what_they_say():
    small, large = loaded("cross-reference", saved(CLEAN["cross-reference"], "csv")).catalog.pumps
    assert (small.part_number, small.armstrong_parts) == ("00123", ("00456",))
    assert (large.product_name, len(large.armstrong_parts)) == ("NBS Größe 4", 2)
    # 700 gpm is 44.163 L/s, and 180 ft is 54.864 m.
    assert large.curves[1].points[1, :3] == approx([0.044163, 54.864, 0.755], rel=1e-5)
    assert clean_meaning("catalogue")[1] == clean_meaning("cross-reference")[1] == []
    for kind in ("schedule", "case file"):
        queries = [row.query for row in loaded(kind, saved(CLEAN[kind], "csv")).rows]
        duties = [(query.flow, query.head, query.glycol_percent) for query in queries]
        assert duties == [(900, 160.5, 30), (1250.5, 146, 25), (1100, 85.25, 40)]


@every_kind
@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize("form", [page_furniture, engineers_headers, spreadsheet_numbers])
def test_layout_does_not_change_the_meaning(kind, file_format, form):
    content = saved(form(CLEAN[kind]), file_format, before={"Cover": [["Pumps for the tower"]]})
    assert meaning(kind, content) == clean_meaning(kind)


@pytest.mark.parametrize("kind", WITH_FIGURES)
@pytest.mark.parametrize("file_format", [*FORMATS, "json"])
@pytest.mark.parametrize("form", [thousands_and_percent_signs, decimal_commas])
def test_figures_may_be_typed_in_any_locale(kind, file_format, form):
    assert meaning(kind, saved(form(CLEAN[kind]), file_format)) == clean_meaning(kind)


@every_kind
@pytest.mark.parametrize("form", [list, engineers_headers, spreadsheet_numbers])
def test_json_is_a_list_of_rows(kind, form):
    content = saved(form(CLEAN[kind]), "json")
    for wrapped in (content, b'{"rows": %s}' % content, b"```json\n%s\n```\n" % content):
        assert meaning(kind, wrapped) == clean_meaning(kind)


@every_kind
@pytest.mark.parametrize("file_format", WORKBOOKS)
def test_a_merged_cell_applies_to_each_of_its_rows(kind, file_format):
    assert meaning(kind, saved(merged(CLEAN[kind]), file_format)) == clean_meaning(kind)


@pytest.mark.parametrize("file_format", FORMATS)
@pytest.mark.parametrize(
    ("kind", "columns"),
    [
        ("catalogue", []),
        ("schedule", ["product_line"]),
        ("case file", ["tester", "correct_part"]),
        ("cross-reference", ["part_number"]),
    ],
)
def test_blank_cells_fill_down_in_a_catalogue_and_elsewhere_when_asked(kind, columns, file_format):
    rows = [[getattr(cell, "value", cell) for cell in row] for row in merged(CLEAN[kind])]
    assert meaning(kind, saved(rows, file_format), fill_down=columns) == clean_meaning(kind)


@every_kind
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_encodings_delimiters_and_line_endings(kind, encoding):
    clean = clean_meaning(kind)
    for delimiter, ending in zip(",;\t|", ("\n", "\r\n", "\r", "\r\r\n"), strict=True):
        rows = decimal_commas(CLEAN[kind]) if delimiter == ";" else CLEAN[kind]
        assert meaning(kind, delimited(rows, delimiter, ending).encode(encoding)) == clean


@pytest.mark.parametrize(
    ("encoding", "tag"),
    [
        ("cp1250", "Pompa obiegowa główna łaźni"),
        ("cp1251", "Циркуляция для подпитки"),
        ("cp932", "冷却水ポンプ"),
    ],
)
def test_a_guessed_code_page_is_said(encoding, tag):
    duties = loaded("schedule", f"tag,flow_gpm,head_ft\n{tag},1,2".encode(encoding))
    assert duties.rows[0].labels["tag"] == tag
    assert encoding in duties.notes[0]


# By hand: a US gallon is 3.785411784 L, and 68 °F water weighs 9789.0 N/m³.
PER_GPM = {"m³/h": 0.22712470704, "L/s": 0.0630901964, "l/min": 3.785411784}
PER_FOOT = {"m": 0.3048, "psi": 0.432748, "kPa": 2.98369, "bar": 0.0298369}


@pytest.mark.parametrize("kind", WITH_FIGURES)
@pytest.mark.parametrize(
    ("flow", "head", "file_format"),
    [
        *(("m³/h", "m", "csv"), ("L/s", "kPa", "tsv"), ("l/min", "bar", "xlsx")),
        *(("m³/h", "psi", "xls"), ("L/s", "m", "ods"), ("l/min", "kPa", "json")),
    ],
)
def test_flow_and_head_may_be_in_any_usual_unit(kind, flow, head, file_format):
    rows = each_cell(CLEAN[kind], lambda gpm: gpm * PER_GPM[flow], ["flow_gpm"])
    rows = each_cell(rows, lambda feet: feet * PER_FOOT[head], ["head_ft"])
    rows = each_cell(rows, lambda _: 0, ["glycol_percent"])
    names = {"flow_gpm": f"Flow ({flow})", "head_ft": f"head [{head}]"}
    result = loaded(kind, saved([[names.get(n, n) for n in rows[0]], *rows[1:]], file_format))
    if kind == "catalogue":
        point = result.catalog.pumps[1].curves[1].points[1, :2]
        assert point == approx([0.044163, 54.864], rel=1e-4)
    else:
        assert (result.rows[0].query.flow, result.rows[0].query.head) == approx((900, 160.5), 1e-4)


@every_kind
@pytest.mark.parametrize("file_format", ["xlsx", "ods"])
def test_zeros_that_only_the_number_format_shows_are_kept(kind, file_format):
    rows = each_cell(CLEAN[kind], lambda c: Padded(int(c), 5) if str(c).startswith("00") else c)
    assert meaning(kind, saved(rows, file_format)) == clean_meaning(kind)


def test_in_xls_such_zeros_cannot_be_read_and_we_say_so():
    rows = [["correct_part", "flow_gpm", "head_ft"], [Padded(123, 5), 1, 2]]
    assert "Leading zeros" in loaded("case file", saved(rows, "xls")).notes[0]


@every_kind
@pytest.mark.parametrize("written", ["9.2559816E+07", "92,559,816", '="92559816"', "'92559816"])
def test_a_part_number_that_a_spreadsheet_respelt_is_restored(kind, written):
    rows = each_cell(CLEAN[kind], lambda cell: written if cell == "92559816" else cell)
    assert meaning(kind, saved(rows, "csv")) == clean_meaning(kind)


@every_kind
def test_two_sheets_that_both_fit_need_the_sheet_option(kind):
    content = saved(CLEAN[kind], "xlsx", before={"Old": CLEAN[kind][:3]})
    with pytest.raises(InputError, match=r"'Old', 'Data' each hold.*--sheet"):
        meaning(kind, content)
    assert meaning(kind, content, sheets=["data", "of another workbook"]) == clean_meaning(kind)


@pytest.mark.parametrize("file_format", WORKBOOKS)
def test_a_table_away_from_the_corner_keeps_its_row_numbers_and_merges(file_format):
    rows = [[], [], *([None, None, *row] for row in merged(CLEAN["case file"]))]
    read = loaded("case file", saved(rows, file_format, before={"Empty": []})).rows
    assert [(row.row, row.labels["tester"]) for row in read] == [(n, "Prüfer") for n in (4, 5, 6)]
