"""What the user asks for, in the user's units."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, ConfigDict, Field, ValidationError, model_validator

from shared.engine.errors import InputError, RuleError
from shared.engine.fields import Name, OptionalName, Real, Strict, Whole
from shared.engine.fluid import TEST_TEMPERATURE, Fluid, Glycol, glycol_mixture, water
from shared.engine.units import SYSTEMS, Units, UnitSystem

DEFAULT_PROFILE = "head-match"
MOST_RESULTS = 1000
ChartStyle = Literal["grundfos", "dst"]


def _within_reason(value: float) -> float:
    if not 1e-6 <= value <= 1e9:
        raise ValueError("should be between 0.000001 and 1,000,000,000")
    return value


Positive = Annotated[Real, Field(gt=0), AfterValidator(_within_reason)]


class Query(Strict):
    """A duty, or an Armstrong number, or both."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"flow": 900, "head": 160, "product_line": "NBS"}]}
    )

    flow: Positive | None = Field(None, description="gpm or m³/h")
    head: Positive | None = Field(None, description="ft or m")
    units: UnitSystem = "us"
    product_line: OptionalName = None
    profile: Name = DEFAULT_PROFILE
    limit: Annotated[Whole, Field(ge=1, le=MOST_RESULTS)] | None = Field(
        None, description="How many results; the profile's own number by default"
    )
    temperature: Real | None = Field(None, description="°F or °C; 68 °F (20 °C) by default")
    glycol_percent: Annotated[Real, Field(ge=0, le=100)] = Field(0, description="By volume")
    glycol_type: Glycol = "propylene"
    armstrong_part: OptionalName = None

    charts: Literal["link", "inline", "none"] = "link"
    chart_style: ChartStyle = "grundfos"
    explain: bool = Field(False, description="List every pump that is not a result, and why")
    explain_part: OptionalName = Field(None, description="Say where this part ranked, or why not")

    @model_validator(mode="after")
    def _has_a_whole_duty_or_an_armstrong_number(self) -> Self:
        missing = [name for name in ("flow", "head") if getattr(self, name) is None]
        if len(missing) == 1:
            raise RuleError("is required, since a duty is a flow and a head", field=missing[0])
        if missing and self.armstrong_part is None:
            raise RuleError("is required with head, unless armstrong_part is given", field="flow")
        return self

    @classmethod
    def parse(cls, fields: dict[str, Any]) -> Self:
        """Build a query, or raise `InputError` naming each bad field."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            raise InputError.from_validation(error.errors(), cls.model_fields) from None

    @property
    def system(self) -> Units:
        return SYSTEMS[self.units]

    @property
    def has_duty(self) -> bool:
        return self.flow is not None

    def fluid(self) -> Fluid:
        """The pumped liquid. Raises `InputError` outside the range of our data."""
        scale = self.system.temperature
        celsius = TEST_TEMPERATURE if self.temperature is None else scale.to_si(self.temperature)
        if self.glycol_percent:
            return glycol_mixture(self.glycol_type, self.glycol_percent, celsius, scale)
        return water(celsius, scale)
