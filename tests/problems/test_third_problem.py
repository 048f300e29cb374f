import json
import shutil
from pathlib import Path

from tests.support.commands import ROOT, pipeline
from tests.sweep.clusters.support import copy_of_package

SHORTEST_FIRST = """
def solve(instance):
    now, rows = 0, []
    for truck in sorted(instance.trucks, key=lambda truck: truck.duration):
        rows.append({"truck": truck.name, "start": now})
        now += truck.duration
    return {"trucks": rows}
"""


def test_a_new_problem_needs_one_module_and_one_registration(write, tmp_path):
    problems = copy_of_package(tmp_path / "clone") / "pipeline" / "problems"
    shutil.copytree(ROOT / "instances", tmp_path / "clone" / "instances")
    shutil.copy(Path(__file__).parent / "gate/__init__.py", problems / "gate.py")
    with (problems / "__init__.py").open("a") as file:
        file.write("from pipeline.problems.gate import GATE\nPROBLEMS[GATE.name] = GATE\n")
    trucks = [{"name": "slow", "duration": 5}, {"name": "quick", "duration": 2}]
    write("morning.json", json.dumps({"problem": "gate", "trucks": trucks}))
    write("mine.py", SHORTEST_FIRST)
    clone = {"PYTHONPATH": str(tmp_path / "clone")}

    sweep = ("sweep", "--instances=morning.json", "--solver=mine.py:solve", "--workers=1")
    assert "morning" in pipeline(*sweep, **clone).stdout
    sql = "SELECT truck, start, objective FROM passages JOIN runs USING (run_id) ORDER BY start"
    rows = json.loads(pipeline("query", sql, "--format=json", **clone).stdout)
    assert [tuple(row.values()) for row in rows] == [("quick", 0, 2), ("slow", 2, 2)]
