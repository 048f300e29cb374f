import pytest

from pipeline.analysis.report.findings import findings
from pipeline.analysis.significance import holm, significance_table
from pipeline.analysis.study import Study
from pipeline.model.errors import InputError
from pipeline.results.reader import ResultsReader
from tests.analysis.stores import row, store


def contest(folder, problem="qcsp", **objectives):
    rows = [
        row(f"i{number}", value, solver=solver, best_known=100, problem=problem)
        for solver, values in objectives.items()
        for number, value in enumerate(values)
    ]
    return store(folder, rows)


def test_wilcoxon_agrees_with_counting(tmp_path, compared):
    contest(tmp_path, a=[100, 100, *range(102, 109)], b=[100, 101, *[100] * 7])
    (pair,) = compared(tmp_path, "--test")
    assert (pair["solver"], pair["wins"], pair["ties"], pair["losses"]) == ("b", 7, 1, 1)
    # Of the 2**8 ways to give signs, two in each tail have a rank sum of at most 1.
    assert pair["p_value"] == pytest.approx(4 / 2**8)
    assert pair["advantage_percent"] == pytest.approx(34 / 9)
    assert 0 < pair["interval_low"] < 34 / 9 < pair["interval_high"] < 8
    assert pair["verdict"] == "better"


def test_higher_wins_when_maximising(tmp_path, compared):
    (pair,) = compared(contest(tmp_path, "tbap", a=[90] * 6, b=range(91, 97)), "--test")
    assert (pair["solver"], pair["wins"]) == ("b", 6)


def test_noise_is_not_significant(tmp_path, compared):
    (pair,) = compared(contest(tmp_path, a=[105] * 6, b=[104, 107, 102, 109, 100, 111]), "--test")
    assert pair["verdict"] == "not significant"
    assert pair["interval_low"] < 0 < pair["interval_high"]


def test_seeds_scenarios_and_copies_add_no_evidence(tmp_path, compared):
    rows = [
        row(f"i{number}", value, scenario, solver=solver, seed=seed, instance_hash=str(number % 5))
        for number in range(10)
        for scenario in ("crisp", "S-V")
        for seed in range(5)
        for solver, value in (("a", 100), ("b", 110))
    ]
    (pair,) = compared(store(tmp_path, rows), "--test")
    assert (pair["wins"], pair["p_value"], pair["verdict"]) == (5, None, "too few instances")


def test_failing_loses(tmp_path, compared):
    (pair,) = compared(contest(tmp_path, a=[None] * 7 + [100], b=[150] * 8), "--test")
    assert (pair["solver"], pair["wins"], pair["losses"]) == ("b", 7, 1)


def test_friedman_then_holm(tmp_path, compared):
    contest(tmp_path, a=[100] * 8, b=range(101, 109), c=range(120, 152, 4))
    pairs = compared(tmp_path, "--test")
    assert pairs[0]["friedman_statistic"] == pytest.approx(16)  # n (k - 1) for one fixed order.
    assert [pair["p_holm"] for pair in pairs] == pytest.approx([3 * 2 / 2**8] * 3)


def test_all_tied(tmp_path, command):
    contest(tmp_path, a=[100] * 7, b=[100] * 7, c=[100] * 7)
    assert "All solvers tie" in command("compare", tmp_path, "--test").out


def test_holm():
    assert holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


def test_one_solver_has_no_rival(tmp_path, command):
    with pytest.raises(InputError, match="one solver"):
        command("compare", contest(tmp_path, a=[1]), "--test")


def five_solvers(folder, instances):
    """Each beats the next on every instance, by a different amount on each."""
    values = {name: [100 + k * (1 + n) for n in range(instances)] for k, name in enumerate("abcde")}
    return contest(folder, **values)


def said(folder):
    with ResultsReader(folder) as results:
        study = Study.of(results)
        return " ".join(findings(study, significance_table(study)))


def test_too_few_for_holm_is_not_called_no_difference(tmp_path, command, compared):
    pairs = compared(five_solvers(tmp_path, 8), "--test")  # At best 10 × 2 / 2**8 = 0.078.
    assert {(p["wins"], p["verdict"], p["instances_needed"]) for p in pairs} == {
        (8, "too few instances", 9)
    }
    assert "for 10 pairs, a test needs at least 9" in command("compare", tmp_path, "--test").out
    assert "at least 9 instances" in said(tmp_path)
    assert "do not differ" not in said(tmp_path)


def test_as_many_as_were_asked_for_do(tmp_path, compared):
    pairs = compared(five_solvers(tmp_path, 9), "--test")
    assert {(pair["verdict"], pair["instances_needed"]) for pair in pairs} == {("better", None)}


def test_ties_leave_too_few_beside_pairs_that_show_nothing(tmp_path, compared):
    noise = [100 + (-1) ** n * (10 + n) for n in range(20)]
    contest(tmp_path, a=[100] * 20, b=[*range(101, 107), *[100] * 14], c=noise)
    pairs = {frozenset((p["solver"], p["against"])): p for p in compared(tmp_path, "--test")}
    clean, noisy = pairs[frozenset("ab")], pairs[frozenset("ac")]
    assert (clean["wins"], clean["verdict"], clean["instances_needed"]) == (6, "too few differ", 7)
    assert (noisy["verdict"], noisy["instances_needed"]) == ("not significant", None)
