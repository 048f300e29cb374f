"""Results folders for tests: with made-up figures, or with plans that solvers found."""

from datetime import datetime

from pipeline.app.results import summarise
from pipeline.catalogue.generators import generate
from pipeline.cli.showing import print_comparison
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.hashing import digest
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.results.schema import RUNS, treatment_columns
from pipeline.results.writer import Writer

AWKWARD_NAMES = (
    "<script>alert(1)</script>",
    "=1+1",
    "a_b & 50%",
    "$x$",
    "O'Neil",
    "Málaga|東京",
)


def row(instance="a", objective=100, scenario="crisp", **more):
    """A run with made-up figures, and no plan."""
    made = {
        "sweep": "test",
        "problem": "qcsp",
        "instance": instance,
        "instance_hash": digest(instance),
        **treatment_columns(Treatment(SCENARIOS[scenario])),
        "solver": "vns",
        "params": "{}",
        "seed": 1,
        "time_limit": 1.0,
        "status": "no_plan" if objective is None else "feasible",
        "objective": objective,
        "seconds": 1.0,
        "seconds_to_best": None if objective is None else 0.5,
        "version": "1.0",
        "code_hash": "c0de",
        "host": "host",
        "cpu": "cpu",
        "started_at": datetime(2027, 1, 18),
    } | more
    return {"run_id": digest(repr(made))} | made


def solved(instance, scenario="crisp", solver="greedy", seed=1, iterations=None, **more):
    """A run with a real plan."""
    case = Case(instance, Treatment(SCENARIOS[scenario]))
    result = run(case, Settings(solver, iterations=iterations), seed)
    assert result.plan is not None, result
    steps = [
        {"seconds": step.seconds, "iterations": step.iterations, "objective": step.objective}
        for step in result.improvements
    ]
    found = {
        "problem": instance.problem,
        "instance_hash": instance.content_hash(),
        "solver": solver,
        "seed": seed,
        "seconds": result.seconds,
        "seconds_to_best": result.seconds_to_best,
        "improvements": steps,
        case.problem.table: [plan_row.model_dump() for plan_row in result.plan.rows],
    }
    return row(instance.name, result.objective, scenario, **(found | more))


def store(folder, rows, instances=()):
    writer = Writer(folder)
    with writer.folder.writing():
        for instance in instances:
            writer.folder.keep_instance(instance)
    writer.commit(RUNS.table(rows))
    return folder


def with_awkward_names(problem, name, **changes):
    """A small synthetic instance whose first tasks or vessels have the awkward names."""
    options = {"tasks": 8, "bays": 8, "cranes": 2} if problem == "qcsp" else {"vessels": 8}
    instance = generate(problem, options)
    data = instance.to_data() | {"name": name} | changes
    items = data["tasks" if problem == "qcsp" else "vessels"]
    for item, awkward in zip(items, AWKWARD_NAMES, strict=False):
        item["name"] = awkward
    for key in {"precedence", "non_simultaneous", "flows"} & data.keys():
        data[key] = []
    return type(instance).model_validate(data)


def print_summary(folder, run_ids=None, table_format="table", published=None):
    """Print the comparison that ends a sweep."""
    print_comparison(summarise(folder, run_ids, table_format, published), table_format)
