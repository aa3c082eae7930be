"""The API writes its JSON without building the model, so the two must be kept in step."""

import itertools

import pytest

from benchmarks.workload import seeded_duties
from services.selector.answers import answer_json, linked_answer
from shared.engine import Query, Release
from shared.profiles import builtin_profiles

REFINEMENTS = [
    {},
    {"units": "si", "glycol_percent": 0, "viscosity_cst": 80},
    {"npsha": 12, "temperature": 150, "charts": "none"},
    {"static_head": 0.1, "duty_pumps": 2, "standby_pumps": 1},
    {"energy_price": 0.1, "motor_efficiency": 90},
    {"explain_part": "no such part", "product_line": "é +/&"},
    {"explain": True, "limit": 2},
    {"head": 1e5},
]


@pytest.mark.parametrize("source", ["demo", "ape", "tpe3"])
def test_the_json_is_that_of_the_model_byte_for_byte(request, source):
    release = Release(request.getfixturevalue(source).catalog, builtin_profiles())
    asked = list(itertools.product(release.profiles, REFINEMENTS))
    queries = [
        Query.parse(duty.model_dump() | fields | {"profile": profile})
        for duty, (profile, fields) in zip(
            seeded_duties(release.catalog, len(asked)), asked, strict=True
        )
    ]
    listed = [part for pump in release.catalog.pumps for part in pump.armstrong_parts]
    for part in listed[:1]:
        queries += [Query(armstrong_part=part), Query(armstrong_part=part, flow=1e5, head=1)]
    answers = [linked_answer(release, query) for query in queries]
    assert sum(len(answer.results) for answer in answers) > len(queries)
    for query, answer in zip(queries, answers, strict=True):
        assert answer_json(release, query).decode() == answer.model_dump_json()
