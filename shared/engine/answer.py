"""The answer to a query, in the query's units."""

from pydantic import BaseModel, Field

from shared.engine.pump_data import Point, SelectedPump
from shared.engine.query import Query
from shared.engine.units import UnitSystem

NO_PUMPS = "No pumps found"


class Derating(BaseModel):
    """The factors that viscosity puts on the water curve."""

    parameter: float | None = Field(description="B")
    flow: float | None
    head: float | None
    efficiency: float | None


class Result(BaseModel):
    """One ranked pump. With no duty, or off its curve, it has no score and no operating point."""

    rank: int
    part_number: str
    product_name: str
    score: float | None
    score_terms: dict[str, float] = Field(description="Points by term; they add up to the score")
    term_values: dict[str, float] = Field(description="Each term before its weight")
    operating_point: Point | None
    head_margin_percent: float | None
    bep_flow_percent: float | None
    derating: Derating | None
    pump: SelectedPump
    same_product_parts: list[str] = Field(description="Lower part numbers that also fit")
    warnings: list[str]
    chart_url: str | None = None
    chart_png_base64: str | None = Field(None, exclude_if=lambda image: image is None)


class Standing(BaseModel):
    """Where one part ranked, or what kept it out."""

    part_number: str
    product_name: str | None = None
    code: str = Field(
        description="ranked, same_product, product_line, armstrong, not_in_catalog, or a gate"
    )
    reason: str
    rank: int | None = None
    curve: str | None = Field(None, description="The curve that came closest")
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    miss_percent: float | None = None
    close_matches: list[str] = []


class FluidData(BaseModel):
    name: str
    temperature: float | None
    density_kg_m3: float | None
    viscosity_cst: float | None


class SuctionData(BaseModel):
    """NPSHa = atmosphere + static − vapour − friction, as heads."""

    npsha: float | None
    assumed: bool
    atmosphere: float | None
    static: float | None
    vapour: float | None
    friction: float | None


class Answer(BaseModel):
    release: str
    profile: str
    units: UnitSystem
    query: Query
    message: str | None
    modelled: bool = Field(description="The catalogue holds generated curves")
    warnings: list[str]
    fluid: FluidData
    suction: SuctionData
    matches: int = Field(description="How many products fit, before the limit")
    results: list[Result]
    near_misses: list[Standing] = Field(description="The closest pumps, when none fits")
    rejected: list[Standing] | None = Field(description="With `explain`")
    explanation: Standing | None = Field(description="With `explain_part`")
