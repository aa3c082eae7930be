"""Keep every figure to 14 digits, so that a trip through other units brings back the same bits.

A catalogue is named by a hash of its doubles, and a conversion can move the last bit of one.
"""

import numpy as np

from shared.engine import units as u
from shared.engine.units import Floats, Unit

_DIGITS = 14
# Any fixed unit would do. These are the ones in which the demo catalogue has round figures.
_ROUNDED_IN = {
    **dict.fromkeys(("flow", "q_min", "q_max"), u.GPM),
    **dict.fromkeys(("power", "input_power", "motor"), u.HORSEPOWER),
    **dict.fromkeys(("impeller", "curve_impeller", "min_impeller"), u.INCH),
    "head": u.FOOT,
    "weight": u.POUND,
}


def kept(name: str, written: Floats, unit: Unit) -> Floats:
    """The SI values that a catalogue holds for the figures written in a column."""
    grid = _ROUNDED_IN.get(name, u.PLAIN)
    values = grid.to_si(_rounded(grid.from_si(unit.to_si(written)), _DIGITS))
    # There are many NaNs, and their bits differ too.
    return np.where(np.isnan(values), np.nan, values)


def shortest(name: str, values: Floats, unit: Unit) -> Floats:
    """The figures to write in `unit`, with the fewest digits that `kept` turns into `values`."""
    exact = unit.from_si(values)
    written = exact
    for digits in (15, 12, 9):
        short = _rounded(exact, digits)
        written = np.where(kept(name, short, unit) == values, short, written)
    return written


def _rounded(values: Floats, digits: int) -> Floats:
    magnitude = np.floor(np.log10(np.fmax(np.abs(values), 1e-30)))
    # Powers of ten are exact as far as 1e22.
    scale = 10.0 ** np.clip(digits - 1 - magnitude, 0, 22)
    rounded: Floats = np.rint(values * scale) / scale
    return rounded
