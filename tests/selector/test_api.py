import json

import pytest

from tests.support.pumps import DUTY


def test_a_selection_has_the_documented_shape(client, backend):
    answer = client.post("/api/v1/selections", json=DUTY | {"armstrong_part": None}).json()
    first = answer["results"][0]
    assert (answer["release"], answer["units"]) == (backend.releases.active_id(), "us")
    assert (first["rank"], first["part_number"], first["product_name"]) == (1, "101", "NBS Close")
    assert first["score"] == pytest.approx(sum(first["score_terms"].values()))
    assert first["operating_point"].keys() == {
        *("flow", "head", "efficiency", "power_hp", "power_kw", "npshr", "rpm")
    }
    assert [point["head"] for point in first["pump"]["points"]] == [112, 102, 72]
    assert first["pump"]["armstrong_parts"] == ["4030 3x2-10"]


def test_no_match_is_a_200(client):
    response = client.post("/api/v1/selections", json={"flow": 1e6, "head": 1})
    assert response.status_code == 200
    assert (response.json()["results"], response.json()["message"]) == ([], "No pumps found")


@pytest.mark.parametrize(
    ("body", "field", "cause"),
    [
        (DUTY | {"flow": 0}, "flow", "greater than 0"),
        (DUTY | {"head": -5}, "head", "greater than 0"),
        (DUTY | {"flow": float("nan")}, "flow", "finite"),
        (DUTY | {"head": float("inf")}, "head", "finite"),
        (DUTY | {"head": 1e-320}, "head", "between"),
        (DUTY | {"flow": True}, "flow", "not true or false"),
        (DUTY | {"flow": "lots"}, "flow", "valid number"),
        ({"flow": 100}, "head", "is required"),
        ({}, "flow", "is required"),
        ({"flwo": 100, "head": 100}, "flwo", "did you mean 'flow'"),
        (DUTY | {"limit": 0}, "limit", "greater than or equal to 1"),
        (DUTY | {"units": "metric"}, "units", "'us' or 'si'"),
        (DUTY | {"profile": "headmatch"}, "profile", "did you mean 'head-match'"),
        (DUTY | {"temperature": 1e308}, "temperature", "250 °F"),
        (DUTY | {"glycol_percent": -1}, "glycol_percent", "greater than or equal to 0"),
        (DUTY | {"product_line": "\ud800"}, "product_line", "valid string"),
    ],
)
def test_a_bad_field_gets_problem_details_that_name_it(client, body, field, cause):
    response = client.post(
        "/api/v1/selections", content=json.dumps(body), headers={"Content-Type": "application/json"}
    )
    assert response.status_code == response.json()["status"] == 422
    assert response.headers["content-type"] == "application/problem+json"
    [error] = response.json()["errors"]
    assert error["field"] == field
    assert cause in error["message"]


@pytest.mark.parametrize("content", [b"", b"{", b"[]", b"null", b"\xff\xfe\xfd", b'{"\\ud800": 1}'])
def test_a_body_that_is_no_query_is_a_problem_too(client, content):
    response = client.post(
        "/api/v1/selections", content=content, headers={"Content-Type": "application/json"}
    )
    assert response.status_code in (400, 422)
    assert response.headers["content-type"] == "application/problem+json"


def test_a_pump_can_be_looked_up_in_either_units(client):
    [curve] = client.get("/api/v1/pumps/101", params={"units": "si"}).json()["curves"]
    assert curve["points"][1]["head"] == 31.0896  # 102 ft


def test_an_unknown_part_is_a_404_with_close_matches(client):
    response = client.get("/api/v1/pumps/101/")
    assert response.status_code == 404
    assert "Close matches: 101" in response.json()["detail"]


def test_pumps_are_searched_by_words_and_paged(client):
    first = client.get("/api/v1/pumps", params={"search": "nbs 10", "limit": 2}).json()
    rest = client.get("/api/v1/pumps", params={"search": "nbs 10", "cursor": first["next"]}).json()
    assert [p["part_number"] for p in first["items"] + rest["items"]] == ["101", "102", "103"]
    assert (first["total"], rest["next"]) == (3, None)


def test_selections_go_on_when_the_store_is_away(client, backend):
    backend.store.close()
    assert client.post("/api/v1/selections", json=DUTY).json()["results"]
    assert client.get("/api/v1/cases").status_code == 503


def test_readiness_names_what_is_missing(client):
    response = client.get("/readyz")
    assert (response.status_code, response.json()["detail"]) == (503, "worker: the broker is away")
    assert client.get("/healthz").status_code == 200


def test_metrics_count_requests_by_route(client):
    client.get("/api/v1/pumps/101")
    counted = (
        'pumploop_request_seconds_count{route="/api/v1/pumps/{part_number:path}",status="200"} 1'
    )
    assert counted in client.get("/metrics").text


@pytest.mark.parametrize("header", [{"Host": "other.example"}, {"Origin": "https://other.example"}])
def test_a_foreign_host_or_origin_is_refused(client, header):
    assert client.post("/api/v1/selections", json=DUTY, headers=header).status_code == 403
