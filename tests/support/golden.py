"""Golden plans: what each revision of a built-in solver gives for a seed and iterations.

A problem lists its runs in tests/problems/<problem>/golden/runs.json. After adding a run there,
or raising a solver's revision, record the results with

    python -m tests.support.golden

It never replaces a result that was recorded for the same revision.
"""

import json
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

from pipeline import api
from pipeline.model.hashing import digest, whole_numbers
from pipeline.planning.settings import Settings
from pipeline.problems import PROBLEMS

# Which of several optimal plans an exact solver returns may change with its library.
LIBRARIES = {"milp": "highspy", "cpsat": "ortools"}


def runs_file(problem):
    return Path(__file__).parents[1] / "problems" / problem / "golden" / "runs.json"


def recorded(problem):
    return json.loads(runs_file(problem).read_text("utf-8"))


def measured(problem, solver, runs):
    """A solver's entry, as today's code fills it in."""
    entry = {
        "revision": PROBLEMS[problem].solvers[solver],
        "defaults": whole_numbers(Settings(solver).all_params(problem)),
    }
    if solver in LIBRARIES:
        entry["library"] = version(LIBRARIES[solver])
    return entry | {"runs": [run | {"gives": _result(problem, solver, run)} for run in runs]}


def differences(then, now):
    """What the solver does differently. New parameters and new runs are no difference."""
    found = [
        f"the default of {name} was {value!r} and is {now['defaults'].get(name)!r}"
        for name, value in then.get("defaults", {}).items()
        if now["defaults"].get(name) != value
    ]
    same_library = then.get("library") == now.get("library")
    keys = ("status", "objective", "bound", "plan") if same_library else ("status", "objective")
    for old, new in zip(then["runs"], now["runs"], strict=True):
        if "gives" in old and any(old["gives"][key] != new["gives"][key] for key in keys):
            found.append(f"{old} now gives {new['gives']}")
    return found


def _result(problem, solver, run):
    arguments = {key: value for key, value in run.items() if key not in ("instance", "gives")}
    file = runs_file(problem).with_name(f"{Path(run['instance']).name}.json")
    instance = api.load(file if file.is_file() else run["instance"])
    if first_solver := arguments.get("start_from"):
        arguments["start_from"] = api.solve(instance, solver=first_solver, iterations=20).plan
    with warnings.catch_warnings(action="ignore", category=api.InputWarning):
        result = api.solve(instance, solver=solver, **arguments)
    # Without empty fields, so that a new optional field of a plan is no change.
    plan = result.plan and digest([row.model_dump(exclude_none=True) for row in result.plan.rows])
    objective, bound = (x if x is None else round(x, 6) for x in (result.objective, result.bound))
    return whole_numbers(
        {"status": result.status, "objective": objective, "bound": bound, "plan": plan}
    )


def _record(problem):
    entries = recorded(problem)
    for solver, then in entries.items():
        now = entries[solver] = measured(problem, solver, then["runs"])
        if then.get("revision") == now["revision"] and (changes := differences(then, now)):
            sys.exit(f"Raise the revision of {solver} for {problem} first: {changes[0]}")
    text = ",\n".join(_entry_text(solver, entry) for solver, entry in entries.items())
    runs_file(problem).write_text(f"{{\n{text}\n}}\n", "utf-8")


def _entry_text(solver, entry):
    """One line a run, so that a diff shows which runs changed."""
    runs = ",\n".join(f"  {json.dumps(run)}" for run in entry["runs"])
    return f' "{solver}": {json.dumps(entry | {"runs": []}).removesuffix("]}")}\n{runs}\n ]}}'


if __name__ == "__main__":
    for name in PROBLEMS:
        _record(name)
