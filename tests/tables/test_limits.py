"""A file past a limit is refused by name, without being built in memory."""

import io
import tracemalloc
import zipfile

import pytest

from shared.engine import InputError
from shared.text import LARGEST_FILE, read_bytes
from tests.tables.kinds import CLEAN, loaded
from tests.tables.saving import saved

SHEETS = {"xlsx": "xl/worksheets/sheet1.xml", "ods": "content.xml"}


def edited(file_format, old, new):
    packed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(saved(CLEAN["schedule"], file_format))) as source,
        zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as copy,
    ):
        assert old in source.read(SHEETS[file_format])
        for name in source.namelist():
            copy.writestr(name, source.read(name).replace(old, new))
    return packed.getvalue()


def refused(content, message):
    """In under 20 MiB more than the file itself."""
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            loaded("schedule", content)
        assert tracemalloc.get_traced_memory()[1] < 20 * 2**20 + 2 * len(content)
    finally:
        tracemalloc.stop()


def test_a_file_over_the_size_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as sparse:
        sparse.truncate(LARGEST_FILE + 1)
    with pytest.raises(InputError, match=r"huge\.csv is over the limit of 300 MiB"):
        read_bytes(tmp_path / "huge.csv")


def test_a_workbook_that_unpacks_out_of_proportion_is_not_unpacked():
    refused(
        edited("xlsx", b"</sheetData>", b" " * 40 * 2**20 + b"</sheetData>"), "unpacks to 40 MiB"
    )


@pytest.mark.parametrize(
    ("cell", "row"), [(b"XFD1048576", 1048576), (b"CH1048576", 1048576), (b"ZZ9", 9)]
)
def test_a_cell_far_outside_the_table_is_refused(cell, row):
    far = b'<row r="%d"><c r="%s"><v>1</v></c></row></sheetData>' % (row, cell)
    refused(edited("xlsx", b"</sheetData>", far), "over the limit of")


def test_a_sheet_that_barely_fits_in_its_memory_is_read_or_refused_and_never_hangs(monkeypatch):
    monkeypatch.setenv("RUST_BACKTRACE", "1")
    far = b'<row r="12000"><c r="SF12000"><v>1</v></c></row></sheetData>'
    try:
        assert len(loaded("schedule", edited("xlsx", b"</sheetData>", far)).rows) == 4
    except InputError as error:
        assert "MiB of memory" in str(error)  # noqa: PT017


def test_empty_rows_below_a_table_do_not_count():
    assert len(loaded("schedule", b"gpm,ft\n1,2\n" + b",\n" * 2_100_000).rows) == 1


def test_a_range_that_is_only_claimed_costs_nothing():
    content = edited("xlsx", b'ref="A1:F4"', b'ref="A1:XFD1048576"')
    assert len(loaded("schedule", content).rows) == 3


def test_an_ods_row_repeated_without_end_is_refused():
    repeated = b'<table:table-row table:number-rows-repeated="900000000">'
    refused(edited("ods", b"<table:table-row>", repeated), "over the limit|damaged")


@pytest.mark.parametrize(
    ("start", "repeated", "times", "message"),
    [
        (b"gpm,ft\n", b"1,2\n", 2_000_001, "2,000,000 rows"),
        (b"gpm,ft\n", b"1,", 600, "500 columns"),
        (b"gpm,ft\n", b"1,", 600_000, "1,000,000 characters"),
        (b"[", b"{},", 4_000_001, "2,000,000 rows"),
        (b"[", b"[", 100_000, "list of rows"),
    ],
)
def test_text_past_a_limit_is_refused(start, repeated, times, message):
    refused(start + repeated * times, message)


def test_a_schedule_has_a_lower_limit_than_a_catalogue():
    with pytest.raises(InputError, match="200,000 rows"):
        loaded("schedule", b"tag,gpm,ft\n" + b"P,1,2\n" * 200_001)
