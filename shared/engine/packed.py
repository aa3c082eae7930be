"""A catalogue as flat NumPy arrays, so that no query loops over pumps in Python."""

from collections.abc import Iterable, Sequence

import numpy as np

from shared.engine.fluid import hydraulic_power, water
from shared.engine.interpolation import Series
from shared.engine.pump import Column, Pump, name_key
from shared.engine.units import NOISE, Floats, Indices, Mask


class Packed:
    """Arrays with one element a curve, and a `Series` for each quantity.

    Pumps arrive in rising order of part number, so a higher `pump` index is a higher part number.
    """

    def __init__(self, pumps: Sequence[Pump]) -> None:
        self.curves = [curve for pump in pumps for curve in pump.curves]
        self.pump: Indices = np.repeat(np.arange(len(pumps)), [len(p.curves) for p in pumps])
        self._names = np.array([name_key(pump.product_name) for pump in pumps])
        self._prefixed: dict[str, Mask] = {}
        self.product = np.unique(self._names, return_inverse=True)[1][self.pump]
        lines, line_of_pump = np.unique(
            [name_key(pump.product_line) for pump in pumps], return_inverse=True
        )
        self.line_numbers = {str(line): number for number, line in enumerate(lines)}
        self.line = line_of_pump[self.pump]
        self.variable_speed = np.array([bool(pump.variable_speed) for pump in pumps])[self.pump]
        self.stages = _floats(pump.stages or 1 for pump in pumps)[self.pump]
        self.rpm = _floats(curve.rpm for curve in self.curves)
        self.q_min, self.q_max = np.array([curve.flow_range for curve in self.curves]).T.copy()

        sizes = np.array([len(curve.points) for curve in self.curves])
        starts = np.cumsum(sizes) - sizes
        owner = np.repeat(np.arange(len(self.curves)), sizes)
        points = np.concatenate([curve.points for curve in self.curves])
        flow, head = points[:, Column.FLOW], points[:, Column.HEAD]
        self.first_flow, self.last_flow = flow[starts], flow[starts + sizes - 1]
        self.peak_head = np.maximum.reduceat(head, starts)

        def series(values: Floats) -> Series:
            return Series(owner, flow, values, len(self.curves))

        stated = points[:, Column.EFFICIENCY]
        power = points[:, Column.POWER]
        # Makers leave the shut-off efficiency blank; with no flow it can only be zero.
        has_efficiency = np.maximum.reduceat(np.nan_to_num(stated), starts) > 0
        stated = np.where((flow == 0) & has_efficiency[owner], 0.0, stated)
        self.head = series(head)
        self.efficiency = series(stated)
        self.power = series(power)
        self.input_power = series(points[:, Column.INPUT_POWER])
        self.npshr = series(points[:, Column.NPSHR])
        speed = points[:, Column.RPM]
        has_speed = np.logical_or.reduceat(~np.isnan(speed), starts)
        self.speed = series(np.where(has_speed[owner], speed, self.rpm[owner]))

        derived = hydraulic_power(water().density, flow, head) / power
        efficiency = np.nan_to_num(np.where(np.isnan(stated), derived, stated))
        best = np.maximum.reduceat(efficiency, starts)
        # Of equally efficient points, the lowest flow is the BEP.
        is_best = efficiency >= best[owner] * (1 - NOISE)
        bep = np.minimum.reduceat(np.where(is_best, np.arange(len(flow)), len(flow)), starts)
        self.bep_flow = np.where(best > 0, flow[bep], np.nan)
        self.bep_head = np.where(best > 0, head[bep], np.nan)

    def name_starts_with(self, prefix: str) -> Mask:
        """For each curve, whether its product name starts with `prefix`."""
        if prefix not in self._prefixed:
            self._prefixed[prefix] = np.char.startswith(self._names, name_key(prefix))[self.pump]
        return self._prefixed[prefix]

    def curves_of(self, pumps: Sequence[int] | Indices) -> Indices:
        return np.flatnonzero(np.isin(self.pump, pumps))


def _floats(values: Iterable[float | None]) -> Floats:
    """None becomes NaN."""
    return np.array(list(values), dtype=np.float64)
