"""The two chart layouts."""

from services.selector.charts import captions
from services.selector.charts.canvas import INK, MUTED, Canvas
from services.selector.charts.chart import Chart
from services.selector.charts.marks import EFFICIENCY, HEAD, NPSHR, POWER
from services.selector.charts.panels import Panels

WIDTH, HEIGHT = 640, 480
_AXIS_HEIGHT = 32


def draw_chart(canvas: Canvas, chart: Chart) -> None:
    """With its captions, on a canvas of WIDTH × HEIGHT points."""
    if chart.query.chart_style == "dst":
        taken = (
            0 if chart.single else captions.heading(canvas, chart, 16, HEIGHT - 22, WIDTH - 20) + 5
        )
        draw_curves(canvas, chart, 0, 84, HEIGHT - 28 - taken)
        captions.title_block(canvas, chart, 6, 6, WIDTH - 12)
        canvas.box(6, 6, WIDTH - 12, HEIGHT - 12, "none", INK)
        return
    taken = captions.heading(canvas, chart, 12, HEIGHT - 20, WIDTH - 10)
    draw_curves(canvas, chart, 0, 18, HEIGHT - 32 - taken)
    conditions = (
        f"Duty: {chart.duty}",
        chart.fluid,
        chart.query.profile,
        f"release {chart.release}",
    )
    canvas.text(12, 5, " · ".join(conditions), 7, MUTED, room=WIDTH - 24)


def draw_curves(canvas: Canvas, chart: Chart, left: float, bottom: float, top: float) -> None:
    """The panels, up to `top`, with their key at `bottom`."""
    captions.key(canvas, chart, left + 52, bottom)
    low = bottom + captions.KEY_HEIGHT + _AXIS_HEIGHT
    foot = low + 0.3 * (top - low)
    if chart.query.chart_style == "dst":
        # One panel, with power and NPSHr along its foot.
        panels = Panels(canvas, chart, left + 100, left + WIDTH - 92, low)
        upper, lower, offsets = (low, top, 10), (low, foot, 3), (36, 34)
    else:
        panels = Panels(canvas, chart, left + 52, left + WIDTH - 52, low)
        upper, lower, offsets = (foot + 22, top, 5), (low, foot - 4, 4), (0, 0)
        panels.grid(lower)
    panels.grid(upper)
    panels.series(HEAD, upper, "left")
    panels.series(EFFICIENCY, upper, "right")
    panels.series(POWER, lower, "left", offsets[0])
    panels.series(NPSHR, lower, "right", offsets[1])
