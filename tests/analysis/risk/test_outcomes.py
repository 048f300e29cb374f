import pytest

from pipeline.analysis.risk.outcomes import outcomes_of


def replay(instance, solver, **figures):
    labels = {"planned_for": "S-II", "ranking": "yager1", "rounding": "none", "solver": solver}
    shared = {"problem": "tbap", "replayed_under": "S-II", "together": False, "instance": instance}
    return labels | shared | {"planned": 100, "avoidable_misses": 1} | figures


def test_seeds_are_averaged_before_instances():
    rows = [replay("a", "vns", planned=value) for value in (10, 20, 30)] + [replay("b", "vns")]
    outcomes = outcomes_of(rows)
    assert [(row["planned"], row["instances"]) for row in outcomes.rows] == [(60, 2)]
    assert outcomes.baseline is None


def test_an_instance_that_one_solver_lacks_is_left_out_for_all():
    outcomes = outcomes_of(
        [replay("a", "greedy"), replay("a", "vns"), replay("b", "vns", planned=0)]
    )
    assert [row["planned"] for row in outcomes.rows] == [100, 100]
    assert (outcomes.left_out, outcomes.baseline["solver"]) == (1, "vns")


def test_values_change_by_instance_and_misses_by_their_total():
    rows = [
        replay("a", "vns", planned=-100, avoidable_misses=0),
        replay("b", "vns", planned=1000, avoidable_misses=8),
        replay("a", "other", planned=-110, avoidable_misses=1),
        replay("b", "other", planned=1000, avoidable_misses=1),
    ]
    row = outcomes_of(rows).rows[1]
    assert (row["planned_change"], row["avoidable_misses_change"]) == pytest.approx((-5, -75))
    assert "planned_change_low" not in row


def test_the_interval_is_that_of_a_mean():
    rows = [replay(i, "vns") for i in range(100)]
    rows += [replay(i, "other", planned=97 + 2 * (i % 2)) for i in range(100)]
    row = outcomes_of(rows).rows[1]
    interval = row["planned_change_low"], row["planned_change_high"]
    assert interval == pytest.approx((-2.196, -1.804), abs=0.02)
