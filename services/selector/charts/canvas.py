"""Lines, text and scales on a matplotlib figure, placed in points from its lower left corner.

There are no `Axes` here: building and measuring their ticks takes most of a fresh figure's time,
and our layouts are fixed.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Affine2D

from shared.engine.units import Floats, Unit, figure

INK, MUTED, RULE, FAINT, ALERT = "#1b2733", "#566573", "#dfe4e9", "#b4bfca", "#b3261e"
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_LETTER_WIDTH = 0.58
"""Of DejaVu Sans, on average, as a share of the font size."""


@dataclass(frozen=True)
class Scale:
    """From zero at `start` to `top`, in the scale's unit, at `end`."""

    unit: Unit
    top: float
    steps: int
    start: float
    end: float

    @classmethod
    def covering(
        cls, values: Iterable[Floats | float], unit: Unit, steps: int, start: float, end: float
    ) -> Self:
        """With round steps, reaching just past the largest of the SI values."""
        largest = unit.from_si(float(np.fmax.reduce(np.hstack([0.0, *values])))) * 1.03 or 1.0
        power = 10 ** np.floor(np.log10(largest / steps))
        rounded = (size * power for size in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15))
        step = next(size for size in rounded if size * steps >= largest)
        return cls(unit, step * steps, steps, start, end)

    def __call__(self, si_values: Floats | float) -> Floats:
        share = np.atleast_1d(si_values) / self.unit.size / self.top
        return np.asarray(self.start + share * (self.end - self.start))

    def ticks(self) -> list[tuple[float, str]]:
        shares = np.linspace(0, 1, self.steps + 1).tolist()
        return [(self.start + s * (self.end - self.start), figure(s * self.top)) for s in shares]


class Canvas:
    def __init__(self, width: float, height: float) -> None:
        self.figure = Figure(figsize=(width / 72, height / 72), facecolor="white")
        self._points = Affine2D().scale(1 / 72) + self.figure.dpi_scale_trans

    def line(
        self, x: Sequence[float] | Floats, y: Sequence[float] | Floats, colour: str, **style: Any
    ) -> None:
        self.figure.add_artist(Line2D(x, y, color=colour, transform=self._points, **style))

    def rules(self, ends: Iterable[tuple[float, float, float, float]], colour: str = RULE) -> None:
        """Thin straight lines, each given as x, y, x, y."""
        segments = [[(x0, y0), (x1, y1)] for x0, y0, x1, y1 in ends]
        self.figure.add_artist(
            LineCollection(
                segments, colors=colour, linewidths=0.6, transform=self._points, zorder=1
            )
        )

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, edge: str = "none"
    ) -> None:
        style: dict[str, Any] = {"facecolor": fill, "edgecolor": edge, "linewidth": 0.7}
        order = 0 if edge == "none" else 2
        self.figure.add_artist(
            Rectangle((x, y), width, height, transform=self._points, zorder=order, **style)
        )

    def text(
        self,
        x: float,
        y: float,
        words: str,
        size: float = 8,
        colour: str = INK,
        align: Literal["left", "center", "right"] = "left",
        room: float | None = None,
        **style: Any,
    ) -> None:
        """`y` is the baseline. Words wider than `room` are cut. A $ is never read as maths."""
        words = _UNPRINTABLE.sub(" ", words)
        if room is not None and len(words) > (most := letters_in(room, size)):
            words = words[: most - 1] + "…"
        self.figure.add_artist(
            Text(
                x,
                y,
                words,
                color=colour,
                fontsize=size,
                horizontalalignment=align,
                parse_math=False,
                transform=self._points,
                zorder=5,
                **style,
            )
        )


def letters_in(room: float, size: float) -> int:
    return int(room / (size * _LETTER_WIDTH))
