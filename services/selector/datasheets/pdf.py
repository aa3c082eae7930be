"""Lay datasheets out as PDF pages. Runs in the drawing process."""

import io
import textwrap
from collections.abc import Sequence
from itertools import combinations_with_replacement

from matplotlib.backends.backend_pdf import PdfPages
from pypdf import PdfWriter

from services.selector.charts.canvas import ALERT, INK, MUTED, RULE, Canvas, letters_in
from services.selector.charts.images import drawing
from services.selector.charts.styles import WIDTH, draw_curves
from services.selector.datasheets.facts import Section
from services.selector.datasheets.sheet import Sheet

_PAPER = {"us": (612.0, 792.0), "si": (595.276, 841.89)}
"""Letter and A4, in points. A page is drawn larger, and then scaled to fit."""
_MARGIN, _GUTTER, _LABEL, _LINE, _SIZE = 34, 16, 86, 11, 8
_TEXT_WIDTH = WIDTH - 24
_COLUMN = (_TEXT_WIDTH - 2 * _GUTTER) / 3
_CHART_HEIGHTS = (330, 500)

Line = tuple[str, str, bool]
"""A label, a value, and whether it is a heading."""


def draw_sheets(sheets: Sequence[Sheet]) -> bytes:
    content = io.BytesIO()
    with drawing(), PdfPages(content, metadata={"CreationDate": None}) as pages:
        for sheet in sheets:
            pages.savefig(_page(sheet).figure)
    writer = PdfWriter(clone_from=content)
    for page, sheet in zip(writer.pages, sheets, strict=True):
        page.scale_to(*_PAPER[sheet.units])
        page.compress_content_streams()
        writer.add_outline_item(title=sheet.tag or sheet.title, page_number=page)
    return _bytes(writer)


def join(documents: Sequence[bytes]) -> bytes:
    writer = PdfWriter()
    for document in documents:
        writer.append(io.BytesIO(document))
    return _bytes(writer)


def _bytes(writer: PdfWriter) -> bytes:
    writer.metadata = {"/Title": "Pump datasheet", "/Creator": "pumploop"}
    content = io.BytesIO()
    writer.write(content)
    return content.getvalue()


def _wrapped(words: str, room: float, size: float = _SIZE) -> list[str]:
    return textwrap.wrap(words, letters_in(room, size), break_on_hyphens=False)


def _lines(section: Section) -> list[Line]:
    lines = [(section.title.upper(), "", True)]
    for label, value in section.rows:
        pieces = _wrapped(value, _COLUMN - _LABEL + 6)
        lines += [(label * (n == 0), piece, False) for n, piece in enumerate(pieces)]
    return [*lines, ("", "", False)]


def _columns(sections: Sequence[Section]) -> list[list[Line]]:
    """In order, split into the three columns that come out shortest."""
    blocks = [_lines(section) for section in sections]
    splits = (
        [
            [line for block in part for line in block]
            for part in (blocks[:a], blocks[a:b], blocks[b:])
        ]
        for a, b in combinations_with_replacement(range(len(blocks) + 1), 2)
    )
    return min(splits, key=lambda columns: max(map(len, columns)))


def _page(sheet: Sheet) -> Canvas:
    """Nothing is ever cut short: the chart gives up room, and after that everything shrinks."""
    titles = [(words, 15) for words in _wrapped(sheet.title, 380, 15)]
    titles += [(words, 10) for words in _wrapped(sheet.subtitle, 430, 10)]
    tags = _wrapped(sheet.tag, 160, 13)
    columns = _columns(sheet.sections)
    notes = [
        (
            title,
            colour,
            [line for item in items for line in _wrapped(f"• {item}", _TEXT_WIDTH + 50)],
        )
        for title, colour, items in (
            ("WARNINGS", ALERT, sheet.warnings),
            ("ASSUMPTIONS", INK, sheet.assumptions),
        )
        if items
    ]
    header = max(sum(size + 4 for _, size in titles), 17 * len(tags)) + 22
    text = header + _LINE * (max(map(len, columns)) + sum(len(lines) + 2 for *_, lines in notes))
    paper_width, paper_height = _PAPER[sheet.units]
    usual = (_TEXT_WIDTH + 2 * _MARGIN) * paper_height / paper_width
    height = max(usual, text + _CHART_HEIGHTS[0] + 2 * _MARGIN + 24)
    canvas = Canvas(height * paper_width / paper_height, height)
    left = (height * paper_width / paper_height - _TEXT_WIDTH) / 2

    top = height - _MARGIN
    _draw_header(canvas, titles, tags, left, top)
    y = top - header
    canvas.rules([(left, y + 8, left + _TEXT_WIDTH, y + 8)], INK)
    if sheet.chart:
        room = min(height - text - 2 * _MARGIN - 24, _CHART_HEIGHTS[1])
        draw_curves(canvas, sheet.chart, left - 12, y - room + 12, y - 18)
        y -= room
    for number, lines in enumerate(columns):
        _draw_column(canvas, lines, left + number * (_COLUMN + _GUTTER), y - _LINE)
    y -= _LINE * (max(map(len, columns)) + 1)
    for title, colour, words in notes:
        canvas.text(left, y, title, 7, colour, bold=True)
        for number, line in enumerate(words, start=1):
            canvas.text(left + 7.5 * (not line.startswith("•")), y - _LINE * number, line, _SIZE)
        y -= _LINE * (len(words) + 2)
    canvas.rules([(left, _MARGIN + 4, left + _TEXT_WIDTH, _MARGIN + 4)], RULE)
    canvas.text(
        left, _MARGIN - 7, f"Selected by pumploop · {sheet.source}", 7, MUTED, room=_TEXT_WIDTH
    )
    return canvas


def _draw_header(
    canvas: Canvas, titles: list[tuple[str, int]], tags: list[str], left: float, top: float
) -> None:
    canvas.text(left, top - 5, "PUMP DATASHEET", 7, MUTED, bold=True)
    y = top - 7
    for words, size in titles:
        y -= size + 3
        canvas.text(left, y, words, size, bold=size > 10)
    for number, words in enumerate(tags):
        canvas.text(left + _TEXT_WIDTH, top - 25 - 17 * number, words, 13, align="right", bold=True)


def _draw_column(canvas: Canvas, lines: list[Line], x: float, top: float) -> None:
    for number, (label, value, is_heading) in enumerate(lines):
        y = top - _LINE * number
        if is_heading:
            canvas.text(x, y + 1, label, 7, bold=True)
            canvas.rules([(x, y - 2, x + _COLUMN, y - 2)])
        elif value:
            canvas.text(x, y, label, _SIZE, MUTED)
            canvas.text(x + _LABEL, y, value, _SIZE)
