"""Recognise columns by their headers, as engineers write them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from shared.engine import units as u
from shared.engine.errors import InputError, did_you_mean
from shared.engine.fluid import water
from shared.engine.units import Unit

IGNORE = "ignore"


def _spelt(*pairs: tuple[Unit, str]) -> dict[str, Unit]:
    return {spelling: unit for unit, spellings in pairs for spelling in spellings.split()}


def _pressure(symbol: str, pascals: float) -> Unit:
    """A pressure, as the head of 68 °F water that it stands for."""
    return Unit(symbol, pascals / (water().density * u.STANDARD_GRAVITY))


PSI = _pressure("psi", u.POUND.size * u.STANDARD_GRAVITY / u.INCH.size**2)
KILOPASCAL = _pressure("kPa", 1e3)
BAR = _pressure("bar", 1e5)
PRESSURES = (PSI, KILOPASCAL, BAR)
WATT = Unit("W", 1.0)

# The first spelling of each unit is the one in our own column names.
FLOW_UNITS = _spelt(
    (u.GPM, "gpm usgpm galmin usgalmin"),
    (u.CUBIC_METRES_PER_HOUR, "m3h m3hr m3hour m3perh cmh"),
    (u.LITRES_PER_SECOND, "lps ls lsec"),
    (Unit("L/min", 0.001 / 60), "lpm lmin"),
    (Unit("m³/s", 1.0), "m3s"),
)
HEAD_UNITS = _spelt(
    (u.FOOT, "ft feet fth2o ftwc ftwg"),
    (u.METRE, "m metres meters mh2o mwc"),
    (PSI, "psi psid"),
    (KILOPASCAL, "kpa"),
    (BAR, "bar"),
)
POWER_UNITS = _spelt((u.HORSEPOWER, "hp bhp"), (u.KILOWATT, "kw"), (WATT, "w watts"))
DIAMETER_UNITS = _spelt((u.INCH, "in inch inches"), (u.MILLIMETRE, "mm"))
WEIGHT_UNITS = _spelt((u.POUND, "lb lbs"), (u.KILOGRAM, "kg"))
TEMPERATURE_UNITS = _spelt((u.FAHRENHEIT, "f degf"), (u.CELSIUS, "c degc"))
PERCENT_UNITS = _spelt((u.PERCENT, "pct percent"))
SPEED_UNITS = _spelt((u.RPM, "rpm 1min min1 rmin"))


def compact(text: str) -> str:
    """Letters and digits only.

    >>> compact("Flow (m³/h)"), compact("Part #"), compact("η [%]")
    ('flowm3h', 'partnumber', 'etapct')
    """
    text = unicodedata.normalize("NFKC", text).casefold()
    for sign, word in (("#", "number"), ("%", "pct"), ("η", "eta")):
        text = text.replace(sign, word)
    return re.sub(r"[\W_]", "", text)


@dataclass(frozen=True, eq=False)
class Field:
    """A column that a kind of file may have."""

    name: str
    aliases: str = ""
    """Other names, compacted and separated by spaces."""
    units: Mapping[str, Unit] = field(default_factory=dict)
    named_by_unit: bool = False
    """A header that is only a unit, such as GPM, means this field."""

    def column_name(self, unit: Unit | None) -> str:
        """Our own header for this field in that unit."""
        if unit is None or unit is u.RPM or self.name.endswith("percent"):
            return self.name
        return f"{self.name}_{next(key for key, known in self.units.items() if known is unit)}"

    @property
    def column_names(self) -> list[str]:
        return list(dict.fromkeys(self.column_name(unit) for unit in self.units.values() or [None]))


@dataclass(frozen=True)
class Heading:
    """How one column was understood. `field` is None for a column that we do not use."""

    position: int
    text: str
    field: Field | None = None
    unit: Unit | None = None


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file."""

    kind: str
    fields: Sequence[Field]
    required: Sequence[str]
    unused: Sequence[str] = ()
    """Compacted headers that we know and have no use for, so they are not taken as misspelt."""

    def __getitem__(self, name: str) -> Field:
        return next(candidate for candidate in self.fields if candidate.name == name)

    @cached_property
    def column_names(self) -> list[str]:
        return [name for candidate in self.fields for name in candidate.column_names]

    @cached_property
    def _meanings(self) -> dict[str, tuple[Field, Unit | None]]:
        meanings: dict[str, tuple[Field, Unit | None]] = {}
        for candidate in self.fields:
            for alias in [compact(candidate.name), *candidate.aliases.split()]:
                meanings[alias] = (candidate, None)
                for spelling, unit in candidate.units.items():
                    meanings.setdefault(alias + spelling, (candidate, unit))
            if candidate.named_by_unit:
                for spelling, unit in candidate.units.items():
                    if len(spelling) > 1:
                        meanings.setdefault(spelling, (candidate, unit))
        return meanings

    def heading(self, position: int, text: str, told: Mapping[str, str]) -> Heading:
        """`told` is what the user said that some headers mean."""
        meaning = next((told[key] for key in told if compact(key) == compact(text)), text)
        if meaning is not text and meaning != IGNORE and compact(meaning) not in self._meanings:
            raise InputError(
                f"--column {text}={meaning}: a {self.kind} has no such column"
                + did_you_mean(meaning, self.column_names)
            )
        return Heading(position, text, *self._meanings.get(compact(meaning), (None, None)))

    def check(self, headings: Sequence[Heading], told: Mapping[str, str]) -> None:
        """Refuse a header that is doubled, misspelt, in an unknown unit, or lacks a column."""
        present = {heading.field.name for heading in headings if heading.field}
        settled = {compact(text) for text in told} | set(self.unused)
        for heading in headings:
            if heading.field is None and heading.text and compact(heading.text) not in settled:
                self._check_unknown(heading.text, present)
        for name in self.required:
            if name not in present:
                raise InputError(
                    f"a {self.kind} needs a column {' or '.join(self[name].column_names[:2])}; "
                    f"found {', '.join(repr(h.text) for h in headings if h.text)}. "
                    f"If one of those is it, add --column 'HEADER={self[name].column_names[0]}'"
                )

    def _check_unknown(self, text: str, present: Iterable[str]) -> None:
        absent = {key: m for key, m in self._meanings.items() if m[0].name not in present}
        name, _, bracketed = re.sub(r"[(\[]", "(", text).partition("(")
        if bracketed and compact(name) in absent and absent[compact(name)][0].units:
            meant = absent[compact(name)][0]
            symbols = ", ".join(dict.fromkeys(unit.symbol for unit in meant.units.values()))
            cause = f"its unit is not one of {symbols}"
            meaning = meant.column_names[0]
        elif close := difflib.get_close_matches(compact(text), absent, n=1, cutoff=0.84):
            meaning = absent[close[0]][0].column_name(absent[close[0]][1])
            cause = f"did you mean '{meaning}'?"
        else:
            return
        raise InputError(
            f"column '{text}' is not known ({cause}). Rename it, or add "
            f"--column '{text}={meaning}' or --column '{text}={IGNORE}'"
        )
