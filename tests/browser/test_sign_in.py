import os

import pytest

from tests.support.browsing import button, link, sees
from tests.support.processes import pumploop


@pytest.fixture
def stack(up, rivals_file):
    return up("--catalog", rivals_file, env=os.environ | {"PUMPLOOP_SIGN_IN": "true"})


def test_a_tester_signs_in_and_the_case_records_that_name(page, stack, tmp_path):
    made = pumploop(
        "key", "create", "Tester C", "--role", "tester", "--data-dir", tmp_path / "live"
    )
    page.goto("/?flow=100&head=100")
    page.get_by_label("Your key").fill(made.stdout)
    button(page, "Sign in").click()
    button(page, "Yes").click()
    sees(page, "the case passes")
    assert link(page, "QA").count() == 0
    stack.http.headers["Authorization"] = f"Bearer {made.stdout.strip()}"
    assert stack.get("/api/v1/cases")["items"][0]["tester"] == "Tester C"

    button(page, "Sign out").click()
    sees(page, "Your key")
    page.goto("/")
    sees(page, "Your key")
