import os

from tests.support.loop import run_where
from tests.support.processes import free_port


def test_the_demo_has_a_history_says_it_is_simulated_and_keeps_to_its_own_store(up):
    elsewhere = {
        "PUMPLOOP_STORE": "firestore",
        "FIRESTORE_EMULATOR_HOST": f"127.0.0.1:{free_port()}",
    }
    stack = up(command="demo", env=os.environ | elsewhere)
    run = run_where(stack.http)
    assert int(run["id"]) > 5
    assert (
        min(run["passing"], run["failing"], run["flags"]["regressed"], run["accuracy"]["conflicts"])
        > 0
    )
    cases = stack.get("/api/v1/cases", limit=1000)["items"]
    assert all(case["simulated"] and "simulated" in case["tester"] for case in cases)
    assert "came from simulated testers" in stack.http.get("/qa").text
