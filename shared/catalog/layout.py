"""The columns of a catalogue: our own names, the Grundfos export's, and common others."""

from shared.engine.units import Unit
from shared.tables.headers import (
    DIAMETER_UNITS,
    FLOW_UNITS,
    HEAD_UNITS,
    PERCENT_UNITS,
    POWER_UNITS,
    SPEED_UNITS,
    WEIGHT_UNITS,
    Field,
    Layout,
)

PART_NUMBER = Field(
    "part_number", "part partno partnum pn productnumber productno itemnumber itemno sku"
)
FLOW = Field("flow", "q capacity flowrate designflow dutyflow", FLOW_UNITS, named_by_unit=True)
HEAD = Field("head", "h tdh totalhead totaldynamichead designhead dutyhead", HEAD_UNITS, True)
PRODUCT_LINE = Field("product_line", "line series")
PUMP_TYPE = Field("pump_type")

CATALOG = Layout(
    "catalogue",
    (
        PART_NUMBER,
        FLOW,
        HEAD,
        Field("efficiency", "eta eta2 eff pumpefficiency", PERCENT_UNITS),
        Field("power", "p p2 shaftpower brakepower", POWER_UNITS, named_by_unit=True),
        Field("input_power", "p1", POWER_UNITS),
        Field("npshr", "npsh npsh3 npshrequired", HEAD_UNITS),
        Field("step", "speedstep"),
        Field("impeller", "impellersize impellerdiameter impellerdia diameter", DIAMETER_UNITS),
        Field("curve_impeller", "impellercurve", DIAMETER_UNITS),
        Field("rpm", "speed n rpmcurvenominal", SPEED_UNITS),
        Field("actual_rpm", "rpmreal", SPEED_UNITS),
        Field("q_min", "minflow minimumflow", FLOW_UNITS),
        Field("q_max", "maxflow maximumflow", FLOW_UNITS),
        Field("motor", "motorpower motorsize", POWER_UNITS),
        Field("product_name", "product model name pumpmodel modelname pumpname"),
        PRODUCT_LINE,
        PUMP_TYPE,
        Field("variable_speed", "varspeed vfd"),
        Field("trimmable"),
        Field("phase", "phases"),
        Field("frequency", units={"hz": Unit("Hz", 1.0)}),
        Field("stages"),
        Field("min_impeller", units=DIAMETER_UNITS),
        Field("rated_rpm", "rpmpumpdata", SPEED_UNITS),
        Field("min_rpm", "minspeed", SPEED_UNITS),
        Field("max_rpm", "maxspeed", SPEED_UNITS),
        Field("weight", "netweight", WEIGHT_UNITS),
        Field("armstrong_parts", "armstrong armstrongpart armstrongpartnumber armstrongnumber"),
        Field("modelled"),
    ),
    required=("part_number", "flow", "head"),
    unused=("eta1", "speedfactorpct"),
)
