import json

from pipeline.api import read_results
from pipeline.catalogue.generators import generate
from tests.support.commands import pipeline


def solved_instances(folder):
    with read_results(folder) as results:
        return {row["run_id"]: row["instance"] for row in results.rows()}


def test_a_terminal_is_planned_checked_and_replanned_in_part(tmp_path):
    terminal = generate("terminal", {"vessels": 4, "tasks": 8, "name": "port"}).to_data()
    file, out = tmp_path / "port.json", tmp_path / "out"
    command = ["plan", file, "--out", out, "--iterations", 200, "--seeds", 2, "--format", "json"]
    file.write_text(json.dumps(terminal))
    assert len(json.loads(pipeline(*command).stdout)) == 4
    assert "valid under as-given" in pipeline("check", file, out / "plan.json").stdout
    assert terminal["vessels"][0]["name"] in (out / "report.html").read_text("utf-8")
    before = solved_instances(out)

    changed = terminal["vessels"][2]
    changed["tasks"][0]["duration"] = 1
    file.write_text(json.dumps(terminal))
    stale = pipeline("check", file, out / "plan.json", status=1)
    assert f'vessel "{changed["name"]}"' in stale.stdout
    pipeline(*command)
    redone = [name for run_id, name in solved_instances(out).items() if run_id not in before]
    assert {name.split()[0] for name in redone} == {changed["name"], "port"}


def test_a_terminal_without_a_plan_says_why(tmp_path):
    terminal = generate("terminal", {"vessels": 1, "tasks": 3}).to_data() | {"crane_capacity": 0}
    (tmp_path / "port.json").write_text(json.dumps(terminal))
    done = pipeline("plan", "port.json", "--iterations", 10, cwd=tmp_path, status=1)
    assert "needs more cranes than there are" in done.stderr
    assert not (tmp_path / "results/plan.json").exists()
