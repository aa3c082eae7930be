"""Queries as SI arrays, so that one duty and ten thousand take the same path."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from shared.engine.fluid import Fluid
from shared.engine.packed import Packed
from shared.engine.profile import Profile
from shared.engine.pump import name_key
from shared.engine.query import Query
from shared.engine.suction import SuctionHeads, open_tank
from shared.engine.units import Floats, Indices, Mask

ANY_LINE = -1
_ABSENT_LINE = -2


@dataclass(frozen=True)
class Duties:
    """One element a query."""

    flow: Floats
    head: Floats
    density: Floats
    viscosity: Floats
    npsha: Floats
    glycol: Mask
    line: Indices

    @classmethod
    def of(cls, queries: Sequence[Query], packed: Packed, profile: Profile) -> Self:
        rows = []
        for query in queries:
            fluid, system = query.fluid(), query.system
            rows.append(
                (
                    system.flow.to_si(query.flow or np.nan),
                    system.head.to_si(query.head or np.nan),
                    fluid.density,
                    fluid.viscosity,
                    suction_heads(fluid, profile).available,
                    fluid.kind == "glycol",
                    line_number(query, packed),
                )
            )
        flow, head, density, viscosity, npsha, glycol, line = np.array(rows).T
        return cls(flow, head, density, viscosity, npsha, glycol > 0, line.astype(np.intp))


def suction_heads(fluid: Fluid, profile: Profile) -> SuctionHeads:
    return open_tank(fluid, profile.suction.static_head_m, profile.suction.friction_head_m)


def line_number(query: Query, packed: Packed) -> int:
    """The whole name must match, so that NBS never finds NBSE."""
    if query.product_line is None:
        return ANY_LINE
    return packed.line_numbers.get(name_key(query.product_line), _ABSENT_LINE)
