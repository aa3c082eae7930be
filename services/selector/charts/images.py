"""Turn a chart into bytes. Runs in the drawing process, one chart at a time."""

import io
import warnings

import matplotlib

from services.selector.charts.canvas import Canvas
from services.selector.charts.chart import Chart, ImageFormat
from services.selector.charts.styles import HEIGHT, WIDTH, draw_chart

PNG_DPI = 108


def render(chart: Chart, image_format: ImageFormat) -> bytes:
    canvas = Canvas(WIDTH, HEIGHT, outlined=image_format == "png")
    draw_chart(canvas, chart)
    content = io.BytesIO()
    # In SVG, text stays text and ids are fixed, so that one chart always has the same bytes.
    svg = {"svg.fonttype": "none", "svg.hashsalt": "pumploop"}
    with matplotlib.rc_context(svg), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        if image_format == "png":
            canvas.figure.savefig(
                content, format="png", dpi=PNG_DPI, pil_kwargs={"compress_level": 2}
            )
        else:
            canvas.figure.savefig(content, format="svg", metadata={"Date": None})
    return content.getvalue()
