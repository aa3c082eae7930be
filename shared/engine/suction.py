"""Net positive suction head available (NPSHa). All heads are in m of the pumped liquid."""

from dataclasses import dataclass

from shared.engine.fluid import ATMOSPHERE, Fluid
from shared.engine.units import STANDARD_GRAVITY


@dataclass(frozen=True)
class SuctionHeads:
    """The parts of NPSHa = atmosphere + static − vapour − friction."""

    atmosphere: float
    static: float
    vapour: float
    friction: float

    @property
    def available(self) -> float:
        return self.atmosphere + self.static - self.vapour - self.friction


def open_tank(fluid: Fluid, static_head: float, friction_head: float) -> SuctionHeads:
    """Suction from an open tank at sea level, whose surface is `static_head` above the pump.

    >>> from shared.engine.fluid import water
    >>> round(open_tank(water(), static_head=1.0, friction_head=0.5).available, 1)
    10.6
    """
    weight = fluid.density * STANDARD_GRAVITY
    return SuctionHeads(
        ATMOSPHERE / weight, static_head, fluid.vapour_pressure / weight, friction_head
    )
