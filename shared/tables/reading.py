"""Find the table in a file: its sheet, its header and its data rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

from shared.engine.errors import InputError
from shared.tables import cells
from shared.tables.headers import Heading, Layout, compact
from shared.tables.options import ReadOptions
from shared.tables.sheets import Cell, Row, Sheet, sheets_of
from shared.tables.table import Table

MOST_ROWS = 2_000_000
_ROWS_ABOVE_HEADER = 50
_TOTALS = {
    spelt + mark
    for word in ("total", "totals", "grand total", "sum")
    for spelt in (word, word.upper(), word.title())
    for mark in ("", ":")
}


@dataclass(frozen=True)
class _Found:
    sheet: Sheet
    row: int
    headings: list[Heading]

    @property
    def names(self) -> set[str]:
        return {heading.field.name for heading in self.headings if heading.field}


def read_table(content: bytes, layouts: Sequence[Layout], options: ReadOptions) -> Table:
    """Read the first of `layouts` that the file holds; an error speaks of the first."""
    sheets = sheets_of(content, options)
    attempts = [(layout, _best_header(sheets, layout, options)) for layout in layouts]
    layout, found = next(
        (a for a in attempts if a[1] and a[1].names >= set(a[0].required)), attempts[0]
    )
    if found is None:
        wanted = ", ".join(layout[name].column_names[0] for name in layout.required)
        raise InputError(f"no header row was found; a {layout.kind} has columns such as {wanted}")

    rows: Iterator[Row] = (row for row in found.sheet.rows() if row[0] > found.row)
    first = list(islice(rows, 1))
    headings = first and _with_units_row(found.headings, first[0][1])
    if not headings:
        headings, rows = found.headings, chain(first, rows)
    layout.check(headings, options.columns)

    notes = [found.sheet.note] if found.sheet.note else []
    table = Table(layout, _one_each(headings, notes), options, found.sheet.delimiter, notes)
    _fill(table, rows)
    if not table.rows:
        raise InputError(f"there are no rows under the header in row {found.row}")
    return table


def _best_header(sheets: Sequence[Sheet], layout: Layout, options: ReadOptions) -> _Found | None:
    def merit(found: _Found) -> tuple[int, int]:
        return len(found.names & set(layout.required)), len(found.names)

    best_by_sheet = []
    for sheet in sheets:
        candidates = [
            _Found(sheet, number, _headings(row, layout, options))
            for number, row in _opening_rows(sheet)
        ]
        if candidates and (best := max(candidates, key=merit)).names:
            best_by_sheet.append(best)
    whole = [f.sheet.name for f in best_by_sheet if f.sheet.name and f.names >= {*layout.required}]
    if len(whole) > 1:
        raise InputError(
            f"the sheets {', '.join(map(repr, whole))} each hold a {layout.kind}; "
            "choose one with --sheet"
        )
    return max(best_by_sheet, key=merit, default=None)


def _opening_rows(sheet: Sheet) -> list[Row]:
    opening: list[Row] = []
    try:
        opening.extend(islice(sheet.rows(), _ROWS_ABOVE_HEADER))
    except InputError:
        # Text split at the wrong delimiter may not parse. The right one reports the fault later.
        if sheet.delimiter is None:
            raise
    return opening


def _headings(row: list[Cell], layout: Layout, options: ReadOptions) -> list[Heading]:
    return [
        layout.heading(position, cells.text(cell), options.columns)
        for position, cell in enumerate(row[:500])
    ]


def _with_units_row(headings: list[Heading], row: list[Cell]) -> list[Heading] | None:
    """The headings with the units written under them, or None if this row is data."""
    below = {
        heading.position: compact(cells.text(row[heading.position]))
        for heading in headings
        if heading.field and heading.field.units and heading.position < len(row)
    }
    named = [h for h in headings if h.field and below.get(h.position) in h.field.units]
    only_dashes = all(cells.is_blank(row[position]) for position in below)
    if not (named or only_dashes) or any(spelling.isdigit() for spelling in below.values()):
        return None
    with_units = []
    for heading in headings:
        if named and heading.field and (spelling := below.get(heading.position)):
            unit = heading.field.units.get(spelling)
            if unit is None or heading.unit not in (None, unit):
                raise InputError(
                    f"column '{heading.text}' has '{cells.text(row[heading.position])}' under "
                    "it, which is not its unit or not one that we know"
                )
            heading = replace(heading, unit=unit)
        with_units.append(heading)
    return with_units


def _one_each(headings: list[Heading], notes: list[str]) -> list[Heading]:
    """Of two columns for one field, neither is taken on trust."""
    seen: dict[str, Heading] = {}
    for heading in headings:
        if heading.field and (other := seen.setdefault(heading.field.name, heading)) is not heading:
            raise InputError(
                f"columns '{other.text}' and '{heading.text}' both give {heading.field.name}. "
                f"Remove one, or add --column '{heading.text}=ignore'"
            )
    if unused := [
        f"'{heading.text}'" for heading in headings if heading.text and not heading.field
    ]:
        notes.append(f"Columns not used: {', '.join(unused)}.")
    return headings


def _fill(table: Table, rows: Iterator[Row]) -> None:
    used = [heading for heading in table.headings if heading.field]
    header = [heading.text for heading in used]
    width = len(table.headings)
    columns: list[tuple[int, list[Cell]]] = [(heading.position, []) for heading in used]
    # Sharing equal cells keeps a million-row file, most of it repeats, small in memory.
    shared: dict[Cell, Cell] = {}
    for number, row in _data_rows(rows, table.notes):
        if len(row) != width:
            if table.delimiter and any(map(_has_content, row[width:])):
                cause = f"it has {len(row)} cells and the header has {width}; is a comma unquoted?"
                table.faults[len(table)] = {"": cause}
            row = [*row, *[""] * width][:width]
        if row[used[0].position] == header[0] and [row[h.position] for h in used] == header:
            continue
        for position, column in columns:
            column.append(shared.setdefault(row[position], row[position]))
        table.rows.append(number)
        if len(table.rows) > MOST_ROWS:
            raise InputError(f"the file is over the limit of {MOST_ROWS:,} rows")
    table.columns = {
        heading.field.name: column
        for heading, (_, column) in zip(used, columns, strict=True)
        if heading.field
    }


def _data_rows(rows: Iterator[Row], notes: list[str]) -> Iterator[Row]:
    """Without blank rows, remarks and totals."""
    after_gap = False
    for number, row in rows:
        first = next(filter(_has_content, row), None)
        if first is None:
            after_gap = True
        elif len(row) - row.count("") == 1 and _is_remark(first, after_gap):
            notes.append(f"Row {number} was taken as a remark: {cells.text(first)[:60]}")
        elif first in _TOTALS:
            notes.append(f"Row {number} was taken as a total, and left out.")
        else:
            after_gap = False
            yield number, row


def _has_content(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _is_remark(cell: Cell, after_gap: bool) -> bool:
    """A lone cell in prose is a remark; a lone tag or number is a row that lacks its figures."""
    words = cells.text(cell)
    return isinstance(cell, str) and (
        len(words.split()) > 3
        or ":" in words
        or words.startswith(("#", "```"))
        or (after_gap and " " in words)
    )
