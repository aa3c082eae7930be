"""A suggested duty, as the API gives it. Importing this loads no SciPy."""

from pydantic import BaseModel, Field

from shared.engine import Query


class Contender(BaseModel):
    part_number: str
    product_name: str
    share: float = Field(description="Of the plausible weights that put it first, from 0 to 1")


class Suggestion(BaseModel):
    query: Query
    why: str
    disagreement: float = Field(description="The share of plausible weights outside the majority")
    contenders: list[Contender]
