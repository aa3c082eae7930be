import os
import subprocess
import sys
from pathlib import Path

from tests.support.loop import run_where, say

ROOT = Path(__file__).parents[2]


def test_the_wheel_runs_outside_the_checkout_with_its_pages_and_demo(up, tmp_path):
    """Its dependencies come from this environment, so that nothing is downloaded."""
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site, [wheel] = tmp_path / "site", tmp_path.glob("*.whl")
    install = [sys.executable, "-m", "pip", "install", "--no-index", "--no-deps", "--target", site]
    subprocess.run([*install, wheel], check=True, capture_output=True)

    def files_in(root):
        found = (path for name in ("shared", "services") for path in (root / name).rglob("*"))
        return {p.relative_to(root) for p in found if p.is_file() and p.suffix != ".pyc"}

    assert files_in(site) == files_in(ROOT)
    with (site / "shared/web/templates/base.html").open("a") as template:
        template.write("From the wheel")
    environment = os.environ | {"PYTHONPATH": str(site)}
    stack = up(program=[site / "bin/pumploop"], cwd=tmp_path, env=environment)
    for page in ("/", "/qa", "/catalog", "/schedule", "/docs"):
        assert "From the wheel" in stack.http.get(page).raise_for_status().text
    [first, *_] = stack.post("/api/v1/selections", {"flow": 900, "head": 160})["results"]
    assert stack.http.get(first["chart_url"]).is_success
    say(stack.http, first["part_number"], {"flow": 900, "head": 160})
    assert run_where(stack.http, cases=1)["passing"] == 1
