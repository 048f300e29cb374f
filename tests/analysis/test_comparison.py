import statistics
from datetime import datetime

import pytest

from pipeline.model.errors import InputError, InputWarning
from tests.analysis.stores import row, store
from tests.support.commands import pipeline


def seeds(objectives, **more):
    return [row(objective=value, seed=seed, **more) for seed, value in enumerate(objectives, 1)]


def picked(found, *keys):
    return tuple(found[key] for key in keys)


def test_one_problem_minimises_and_the_other_maximises(tmp_path, compared):
    values = [100, 110, 90, 100]
    rows = seeds(values, best_known=90) + seeds(values, best_known=100, problem="tbap")
    cranes, berths = compared(store(tmp_path, rows))
    assert picked(cranes, "best", "worst", "mean", "hits") == (90, 110, 100, 1)
    assert picked(berths, "best", "worst", "mean", "hits") == (110, 90, 100, 3)
    assert cranes["std"] == pytest.approx(statistics.stdev(values))
    assert cranes["gap_percent"] == pytest.approx(100 / 9)
    assert berths["best_gap_percent"] == pytest.approx(-10)


def test_failed_runs_are_counted_and_explained(tmp_path, command, compared):
    rows = [
        *seeds([100, None]),
        row(objective=None, seed=3, status="error", message="out of memory"),
        row("b", None, status="infeasible"),
    ]
    first, second = compared(store(tmp_path, rows))
    assert picked(first, "runs", "failed", "errors", "no_plan", "mean") == (3, 2, 1, 1, 100)
    assert picked(second, "runs", "infeasible", "best") == (1, 1, None)
    assert "out of memory" in " ".join(command("compare", tmp_path).out.split())


def test_pooling_gives_gaps_and_never_raw_objectives(tmp_path, command, compared):
    rows = [*seeds([110] * 3, best_known=100), row("b", 1300, best_known=1000)]
    (pooled,) = compared(store(tmp_path, rows), "--by", "solver")
    assert pooled["gap_percent"] == pytest.approx(20)  # Cases weigh the same, not runs.
    assert not {"best", "mean", "std"} & pooled.keys()
    with pytest.raises(InputError, match="pool instances"):
        command("compare", tmp_path, "--by", "solver", "--show", "mean")


@pytest.mark.parametrize(
    ("difference", "label", "warning"),
    [
        ({"instance_hash": "feedface"}, "a (#feedface)", "content of instance a"),
        ({"code_hash": "beef"}, "vns (code beef)", "code of solver vns"),
        ({"params": '{"k": 3}'}, "vns (k=3)", ""),
        ({"time_limit": 2.0}, "vns (2 s)", "budgets differ"),
        ({"iteration_limit": 7}, "vns (1 s or 7 iterations)", "budgets differ"),
        ({"ranking": "mode"}, "mode", ""),
        ({"rounding": "down"}, "down", ""),
        (
            {"scenario_definition": '{"durations": {"low": -1, "high": 5, "percent": true}}'},
            "crisp (durations -1…+5%)",
            "definition of scenario crisp",
        ),
    ],
)
def test_unlike_runs_stay_apart(tmp_path, command, compared, difference, label, warning):
    store(tmp_path, [row(objective=100), row(objective=200, **difference)])
    for grouping in ([], ["--by", "instance,scenario,solver"]):
        assert sorted(found["mean"] for found in compared(tmp_path, *grouping)) == [100, 200]
    printed = command("compare", tmp_path)
    assert label in printed.out
    assert warning in printed.err if warning else not printed.err


def test_machines_differ(tmp_path, command):
    store(tmp_path, [row(), row(seed=2, host="other")])
    assert "different machines" in command("compare", tmp_path).err


def test_latest_leaves_out_older_code(tmp_path, compared):
    store(tmp_path, [row(), row(objective=7, code_hash="new", started_at=datetime(2028, 1, 1))])
    assert [found["best"] for found in compared(tmp_path, "--latest")] == [7]


def test_change_is_from_the_same_solvers_crisp_runs_even_if_filtered_out(tmp_path, compared):
    rows = [row(), row(objective=50, solver="other"), row("a", 105, "S-IV", ranking="mode")]
    (found,) = compared(store(tmp_path, rows), "--scenario", "S-IV")
    assert found["change_percent"] == pytest.approx(5)


@pytest.mark.parametrize("low", [-1, -2, -3, -4])
def test_change_is_from_the_built_in_crisp_if_that_name_has_two_definitions(
    tmp_path, compared, low
):
    definition = f'{{"durations": {{"low": {low}, "high": 5, "percent": true}}}}'
    rows = [row(), row(objective=50, scenario_definition=definition), row("a", 105, "S-IV")]
    (found,) = compared(store(tmp_path, rows[:: (-1) ** -low]), "--scenario", "S-IV")
    assert found["change_percent"] == pytest.approx(5)


def test_runs_that_overran_are_counted_and_named(tmp_path, command, compared):
    rows = [
        *(row(seed=n, solver="slow", seconds=s) for n, s in enumerate([1.15, 1.3, 4.2])),
        row(seconds=1.15),
        row(objective=None, seed=2, status="error", seconds=18.0),
        row(solver="untimed", time_limit=None, seconds=99.0),
    ]
    found = {each["solver"]: each["overran"] for each in compared(store(tmp_path, rows))}
    assert found == {"slow": 2, "untimed": 0, "vns": 0}
    warned = command("compare", tmp_path).err
    assert warned.count("overran") == 1
    assert "slow overran its time limit in 2 of 3 runs" in warned
    assert "took 4.20 s, with a limit of 1 s" in warned


def test_published_values_that_match_nothing_get_a_notice(tmp_path, command):
    (tmp_path / "paper.csv").write_text("instance,scenario,value\nb,crisp,1\n")
    with pytest.warns(InputWarning, match="no published value matches"):
        command("compare", store(tmp_path / "out", [row()]), "--published", tmp_path / "paper.csv")


def test_side_by_side_marks_the_best_solver(tmp_path, command, compared):
    rows = [*seeds([12, 14], problem="tbap"), *seeds([15, None], problem="tbap", solver="lucky")]
    options = store(tmp_path, rows), "--across", "solver", "--show", "best,mean"
    assert (
        "| a | **15** | 15 | 14 | **13** |" in command("compare", *options, "--format=markdown").out
    )
    assert picked(compared(*options)[0], "lucky_best", "vns_mean") == (15, 13)


def test_grouping_by_seed_and_natural_order(tmp_path, compared):
    store(tmp_path, [row("k102", 1), row("k13", 2, seed=10), row("k13", 3, seed=9)])
    found = compared(tmp_path, "--by", "instance,seed")
    assert [picked(r, "instance", "seed") for r in found] == [("k13", 9), ("k13", 10), ("k102", 1)]


def test_the_best_bound_is_of_any_solver(tmp_path, compared):
    store(tmp_path, [row(objective=110, bound=80), row(objective=None, solver="milp", bound=100)])
    (found,) = compared(tmp_path, "--solver", "vns")
    assert picked(found, "bound", "bound_gap_percent") == (100, pytest.approx(10))


def test_synthetic_instances_are_labelled(planned, command):
    assert "synthetic" in command("compare", planned, "--format", "latex").out


def test_a_misspelt_name_exits_2(planned):
    assert (
        'Did you mean "greedy"' in pipeline("compare", planned, "--solver=gredy", status=2).stderr
    )
