"""The two chart layouts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from services.selector.charts.canvas import ALERT, FAINT, INK, MUTED, Canvas, Scale
from services.selector.charts.chart import Chart
from shared.engine.plotting import Plot, Trace
from shared.engine.units import PERCENT, Floats, Unit

WIDTH, HEIGHT = 640, 480
_PUMP_COLOURS = ("#0b5cad", "#c2570c", "#14795a", "#7b3fa0", "#a3195b", "#5c5c00")
_OUT_OF_RANGE = "#eef1f4"
_DUTY: dict[str, Any] = {"marker": "+", "markersize": 13, "markeredgewidth": 1.6, "zorder": 4}
_OPERATING: dict[str, Any] = {
    "marker": "o",
    "markersize": 5.5,
    "markeredgecolor": "white",
    "zorder": 3.5,
}
_BEP: dict[str, Any] = {"marker": "D", "markersize": 6, "markerfacecolor": "white", "zorder": 3}


@dataclass(frozen=True)
class _Quantity:
    name: str
    title: str
    colour: str
    dashes: Any
    width: float

    def of(self, trace: Trace) -> Floats:
        values: Floats = getattr(trace, self.name)
        return values

    def unit(self, chart: Chart) -> Unit:
        units = chart.query.system
        return {"efficiency": PERCENT, "power": units.power}.get(self.name, units.head)


_HEAD = _Quantity("head", "Head", "#0b5cad", "-", 2.0)
_EFFICIENCY = _Quantity("efficiency", "Efficiency", "#14795a", (0, (5, 2)), 1.2)
_POWER = _Quantity("power", "Shaft power", "#c2570c", (0, (8, 1.5, 1.5, 1.5)), 1.4)
_NPSHR = _Quantity("npshr", "NPSHr", "#7b3fa0", (0, (1.2, 1.6)), 1.5)


def draw_chart(canvas: Canvas, chart: Chart, left: float = 0, bottom: float = 0) -> None:
    """In a box of WIDTH × HEIGHT points."""
    drawing = _Drawing(canvas, chart, left, bottom)
    if chart.query.chart_style == "dst":
        drawing.submittal()
    else:
        drawing.two_panels()


class _Drawing:
    def __init__(self, canvas: Canvas, chart: Chart, left: float, bottom: float) -> None:
        self.canvas, self.chart, self.left, self.bottom = canvas, chart, left, bottom
        self.alone = chart.plots[0] if len(chart.plots) == 1 else None
        query, units = chart.query, chart.query.system
        self.duty_flow = units.flow.to_si(query.flow or np.nan)
        self.duty_head = units.head.to_si(query.head or np.nan)

    def two_panels(self) -> None:
        """Head and efficiency above; power and NPSHr below."""
        x, y = self.left, self.bottom
        top = y + HEIGHT - 32 - self._heading(x + 12, y + HEIGHT - 20)
        flow = self._flow_scale(x + 52, x + WIDTH - 52, y + 62)
        panels = (((_HEAD, _EFFICIENCY), y + 190, top, 5), ((_POWER, _NPSHR), y + 62, y + 164, 4))
        for (on_left, on_right), low, high, steps in panels:
            self._panel(flow, low, high, steps)
            self._series(on_left, flow, self._scale(on_left, steps, low, high), "left")
            self._series(on_right, flow, self._scale(on_right, steps, low, high), "right")
        self._key(x + 52, y + 20)
        self.canvas.text(x + 12, y + 5, self._conditions(), 7, MUTED, room=WIDTH - 24)

    def submittal(self) -> None:
        """One panel, with power and NPSHr along its foot, above a title block."""
        x, y = self.left, self.bottom
        low, high = y + 132, y + HEIGHT - 28
        if not self.alone:
            high -= self._heading(x + 16, y + HEIGHT - 22) + 5
        flow = self._flow_scale(x + 100, x + WIDTH - 92, low)
        self._panel(flow, low, high, 10)
        foot = low + 0.3 * (high - low)
        self._series(_HEAD, flow, self._scale(_HEAD, 10, low, high), "left")
        self._series(_EFFICIENCY, flow, self._scale(_EFFICIENCY, 10, low, high), "right")
        self._series(_POWER, flow, self._scale(_POWER, 3, low, foot), "left", offset=36)
        self._series(_NPSHR, flow, self._scale(_NPSHR, 3, low, foot), "right", offset=34)
        self._key(x + 52, y + 90)
        self._title_block(x + 6, y + 6, WIDTH - 12)
        self.canvas.box(x + 6, y + 6, WIDTH - 12, HEIGHT - 12, "none", INK)

    def _heading(self, x: float, y: float) -> float:
        """Name the pumps, and return the height that took."""
        if plot := self.alone:
            pump = plot.pump
            name = " · ".join(dict.fromkeys([pump.product_name, pump.part_number]))
            self.canvas.text(x, y, name, 11, room=WIDTH - 70, bold=True)
            self.canvas.text(x, y - 13, self._figures(plot), 8, MUTED, room=WIDTH - 10)
            return 22
        for number, plot in enumerate(self.chart.plots):
            words = f"{number + 1}  {plot.pump.part_number} · {self._figures(plot)}"
            self.canvas.text(
                x, y + 4 - 11 * number, words, 8, _PUMP_COLOURS[number], room=WIDTH - 10
            )
        return 11 * len(self.chart.plots) - 4

    def _figures(self, plot: Plot) -> str:
        return f"{plot.curve.label}: {self._operating_point(plot)}"

    def _operating_point(self, plot: Plot) -> str:
        known = [
            f"{'NPSHr ' * (quantity is _NPSHR)}{quantity.unit(self.chart).show(value, digits)}"
            for quantity, digits in ((_HEAD, 4), (_EFFICIENCY, 3), (_POWER, 4), (_NPSHR, 3))
            if np.isfinite(value := quantity.of(plot.operating)[0])
        ]
        return ", ".join(known) or "no operating point"

    def _conditions(self) -> str:
        chart = self.chart
        return (
            f"Duty: {chart.duty} · {chart.fluid} · {chart.query.profile} · release {chart.release}"
        )

    def _flow_scale(self, start: float, end: float, base: float) -> Scale:
        flows = [trace.flow for plot in self.chart.plots for trace in self._traces(plot)]
        unit = self.chart.query.system.flow
        options = [Scale.covering([*flows, self.duty_flow], unit, n, start, end) for n in (6, 7, 8)]
        scale = min(options, key=lambda option: option.top)
        for position, label in scale.ticks():
            self.canvas.text(position, base - 11, label, align="center")
        self.canvas.text((start + end) / 2, base - 24, f"Flow, {unit.symbol}", align="center")
        return scale

    def _traces(self, plot: Plot) -> Sequence[Trace]:
        return [plot.curve, *plot.others] if self.alone else [plot.curve]

    def _scale(self, quantity: _Quantity, steps: int, low: float, high: float) -> Scale:
        if quantity is _EFFICIENCY:
            return Scale(PERCENT, 100, steps, low, high)
        values: list[Floats | float] = [quantity.of(plot.curve) for plot in self.chart.plots]
        if quantity is _HEAD:
            values += [t.head for plot in self.chart.plots for t in self._traces(plot)]
            values.append(self.duty_head)
        return Scale.covering(values, quantity.unit(self.chart), steps, low, high)

    def _panel(self, flow: Scale, low: float, high: float, steps: int) -> None:
        canvas = self.canvas
        if plot := self.alone:
            q_min, q_max = np.minimum(flow(np.array([plot.q_min, plot.q_max])), flow.end).tolist()
            canvas.box(flow.start, low, q_min - flow.start, high - low, _OUT_OF_RANGE)
            canvas.box(q_max, low, flow.end - q_max, high - low, _OUT_OF_RANGE)
        across = [(flow.start, y, flow.end, y) for y in np.linspace(low, high, steps + 1).tolist()]
        canvas.rules([*across, *((x, low, x, high) for x, _ in flow.ticks())])
        canvas.box(flow.start, low, flow.end - flow.start, high - low, "none", MUTED)
        canvas.line(flow(self.duty_flow).repeat(2), [low, high], ALERT, linewidth=0.5)

    def _series(
        self,
        quantity: _Quantity,
        flow: Scale,
        scale: Scale,
        side: Literal["left", "right"],
        offset: float = 0,
    ) -> None:
        canvas, plots = self.canvas, self.chart.plots
        axis_colour = quantity.colour if self.alone else INK
        edge = flow.start - 4 - offset if side == "left" else flow.end + 4 + offset
        title = f"{quantity.title}, {scale.unit.symbol}"
        if all(np.isnan(quantity.of(plot.curve)).all() for plot in plots):
            title = f"No {quantity.title} data"
        else:
            for position, label in scale.ticks():
                align: Literal["left", "right"] = "right" if side == "left" else "left"
                canvas.text(edge, position - 3, label, colour=axis_colour, align=align)
        if offset:
            canvas.text(
                edge,
                scale.end + 10,
                title.replace("Shaft p", "P"),
                7.5,
                axis_colour,
                "right" if side == "left" else "left",
            )
        else:
            outer = flow.start - 40 if side == "left" else flow.end + 40
            canvas.text(outer, scale.end + 9, title, 8, axis_colour, side)

        if quantity is _HEAD:
            self._around_the_head_curve(flow, scale)
        for number, plot in enumerate(plots):
            colour = quantity.colour if self.alone else _PUMP_COLOURS[number]
            x, y = flow(plot.curve.flow), scale(quantity.of(plot.curve))
            canvas.line(x, y, colour, linestyle=quantity.dashes, linewidth=quantity.width)
            canvas.line(
                flow(plot.operating.flow), scale(quantity.of(plot.operating)), colour, **_OPERATING
            )
            if quantity in (_HEAD, _EFFICIENCY):
                canvas.line(flow(plot.bep.flow), scale(quantity.of(plot.bep)), colour, **_BEP)
            if not self.alone and len(known := np.flatnonzero(np.isfinite(y))):
                canvas.text(x[known[-1]] + 3, y[known[-1]] - 3, str(number + 1), 8, colour)

    def _around_the_head_curve(self, flow: Scale, head: Scale) -> None:
        canvas = self.canvas
        for other in self.alone.others if self.alone else ():
            canvas.line(flow(other.flow), head(other.head), FAINT, linewidth=0.7, zorder=1.5)
        canvas.line(flow(self.duty_flow), head(self.duty_head), ALERT, **_DUTY)
        if any(plot.pump.modelled for plot in self.chart.plots):
            middle = (flow.start + flow.end) / 2
            warning = "MODELLED CURVES: NOT A MANUFACTURER'S DATA"
            canvas.text(middle, head.end + 9, warning, 7.5, ALERT, "center")

    def _key(self, x: float, y: float) -> None:
        entries: list[tuple[str, str, dict[str, Any]]] = [
            (
                q.title,
                q.colour if self.alone else INK,
                {"linestyle": q.dashes, "linewidth": q.width},
            )
            for q in (_HEAD, _EFFICIENCY, _POWER, _NPSHR)
        ]
        entries += [("Duty", ALERT, _DUTY | {"markersize": 9}), ("Operating", INK, _OPERATING)]
        entries.append(("BEP", INK, _BEP))
        if self.alone:
            entries.append(("Outside QMin–QMax", "#dde2e7", {"marker": "s", "markersize": 7}))
        for label, colour, style in entries:
            span = [x + 4] if "marker" in style else [x, x + 18]
            self.canvas.line(span, [y + 2.5] * len(span), colour, **style)
            self.canvas.text(span[-1] + 7, y, label, 7, MUTED)
            x = span[-1] + 20 + 3.8 * len(label)

    def _title_block(self, x: float, y: float, width: float) -> None:
        chart, plot = self.chart, self.alone
        rows = (
            (
                ("Product", plot.pump.product_name if plot else "Comparison", 0.4),
                ("Part number", plot.pump.part_number if plot else "As listed above", 0.27),
                ("Curve", plot.curve.label if plot else "As listed above", 0.33),
            ),
            (
                ("Duty", chart.duty, 0.4),
                (
                    "Operating point",
                    self._operating_point(plot) if plot else "As listed above",
                    0.6,
                ),
            ),
            (
                ("Liquid", chart.fluid, 0.4),
                ("Profile", chart.query.profile, 0.27),
                ("Release", chart.release, 0.33),
            ),
        )
        rules = []
        for number, cells in enumerate(reversed(rows)):
            low, left = y + 24 * number, x
            rules.append((x, low + 24, x + width, low + 24))
            for label, value, share in cells:
                rules.append((left, low, left, low + 24))
                self.canvas.text(left + 5, low + 15.5, label.upper(), 5.5, MUTED)
                self.canvas.text(left + 5, low + 5, value, 8.5, room=share * width - 10)
                left += share * width
        self.canvas.rules(rules, INK)
