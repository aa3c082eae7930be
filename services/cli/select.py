"""`pumploop select`."""

from typing import Annotated, Literal

from typer import Option, Typer

from services.cli import options
from services.cli.options import given, reads_files
from services.cli.output import show, show_table
from services.cli.sources import working_release
from services.selector.answers import whole_answer
from shared.engine import Answer, Query
from shared.engine.answer import Result, Standing
from shared.engine.units import Units, figure
from shared.tables import ReadOptions

app = Typer()


@app.command("select")
@reads_files
def select_command(
    reading: ReadOptions,
    catalogs: options.Catalogs = None,
    flow: Annotated[float | None, Option(help="gpm, or m³/h with --units si.")] = None,
    head: Annotated[float | None, Option(help="ft, or m with --units si.")] = None,
    units: options.Units = None,
    line: Annotated[str | None, Option(help="Only this product line, such as NBS.")] = None,
    profile: options.ProfileName = None,
    limit: options.Limit = None,
    temperature: Annotated[float | None, Option(help="°F, or °C. Default: 68 °F.")] = None,
    glycol: Annotated[float | None, Option(help="Percent by volume.")] = None,
    glycol_type: Annotated[
        Literal["propylene", "ethylene"] | None, Option(help="Default: propylene.")
    ] = None,
    armstrong: Annotated[str | None, Option(help="Find this Armstrong pump's equivalents.")] = None,
    explain: Annotated[bool, Option("--explain", help="Say why each other pump is out.")] = False,
    explain_part: Annotated[
        str | None, Option(metavar="PART", help="Say where this part ranked, or why not.")
    ] = None,
    data_dir: options.DataDir = None,
    as_json: options.Json = False,
) -> None:
    """Rank the pumps that fit a duty."""
    fields = given(
        flow=flow,
        head=head,
        units=units,
        product_line=line,
        limit=limit,
        temperature=temperature,
        glycol_percent=glycol,
        glycol_type=glycol_type,
        armstrong_part=armstrong,
        explain=explain,
        explain_part=explain_part,
    )
    query = Query.parse(fields)
    release, profile = working_release(catalogs, data_dir, profile, reading)
    answer = whole_answer(release, query.model_copy(update=given(profile=profile)))
    if as_json:
        print(answer.model_dump_json(indent=2))
    else:
        show_answer(answer)


def _figure(value: float | None, digits: int = 4) -> str:
    return "–" if value is None else figure(value, digits)


def _result_row(result: Result, units: Units) -> list[str]:
    point = result.operating_point
    figures = ["–"] * 4
    if point:
        power = point.power_hp if units.power.symbol == "hp" else point.power_kw
        figures = [_figure(point.head), _figure(point.efficiency, 3), _figure(power)]
        figures.append(_figure(point.npshr, 3))
    names = [str(result.rank), result.part_number, result.product_name, result.pump.label]
    return [*names, *figures, _figure(result.score)]


def show_answer(answer: Answer) -> None:
    query, units = answer.query, answer.query.system
    asked = [
        query.armstrong_part and f"Armstrong {query.armstrong_part}",
        query.flow and f"{query.flow:g} {units.flow.symbol} at {query.head:g} {units.head.symbol}",
        f"{answer.fluid.name} at {_figure(answer.fluid.temperature)} {units.temperature.symbol}",
        answer.profile,
        f"release {answer.release}",
    ]
    show(", ".join(words for words in asked if words))
    if answer.results:
        head, power = units.head.symbol, units.power.symbol
        headers = ["#", "Part", "Product", "Curve", f"Head {head}", "Eff. %", f"Power {power}"]
        rows = (_result_row(result, units) for result in answer.results)
        show_table([*headers, f"NPSHr {head}", "Score"], rows, right=range(4, 9))
    else:
        show(f"{answer.message}.")
    for warning in answer.warnings:
        show(f"Warning: {warning}")
    for result in answer.results:
        for warning in result.warnings:
            if warning not in answer.warnings:
                show(f"Warning, {result.part_number}: {warning}")
    _show_standings("Nearest misses", answer.near_misses)
    _show_standings("Not among the results", answer.rejected or [])
    _show_standings("Asked about", [answer.explanation] if answer.explanation else [])


def _show_standings(title: str, standings: list[Standing]) -> None:
    if standings:
        show(f"{title}:")
    for standing in standings:
        show(f"  {standing.part_number}: {standing.reason}")
