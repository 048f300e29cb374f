"""A claim that another run's plan refutes is named, and shown as proved nowhere."""

import pytest

from pipeline.app.results import write_report
from tests.analysis.stores import print_summary, row, solved, store
from tests.support.examples import vessel


def by_solver(found, *keys):
    return {each["solver"]: tuple(each[key] for key in keys) for each in found}


@pytest.mark.parametrize(("problem", "better", "sound"), [("qcsp", 90, 80), ("tbap", 110, 120)])
def test_a_refuted_bound_is_dropped(tmp_path, command, compared, problem, better, sound):
    liar = row(solver="liar", status="optimal", bound=100, problem=problem)
    honest = row(objective=better, bound=sound, problem=problem)
    store(tmp_path, [liar, honest])
    found = by_solver(compared(tmp_path), "optimal", "bound", "refuted")
    assert found == {"liar": (0, sound, 1), "vns": (0, sound, 0)}
    assert (
        f"liar claims that no plan is better than 100 (run {liar['run_id']}), but the checked plan "
        f"of vns reaches {better} (run {honest['run_id']})"
    ) in command("compare", tmp_path, "--solver", "liar").err


def test_sound_claims_stand(tmp_path, command, compared):
    rows = [
        row(solver="exact", status="optimal", bound=100),
        row(objective=100 - 1e-9),
        row("a", 50, "S-III"),
        row("b", None, solver="exact", status="infeasible"),
        row("b", None),
    ]
    found = compared(store(tmp_path, rows))
    assert [sum(each[key] for each in found) for key in ("optimal", "infeasible")] == [1, 1]
    assert not command("compare", tmp_path).err


def test_a_plan_from_an_earlier_sweep_of_a_copy_refutes_too(tmp_path, capsys):
    claim = row(objective=None, solver="liar", status="infeasible")
    store(tmp_path, [claim, row("copy", instance_hash=claim["instance_hash"])])
    print_summary(tmp_path, [claim["run_id"]])
    printed = capsys.readouterr()
    assert "liar claims that no plan exists" in printed.err
    assert "proved" not in printed.out


def test_many_contradictions_are_summed_up(tmp_path, command):
    rows = [row(f"i{n}", 90, solver="liar", bound=90) for n in range(7)]
    warned = command("compare", store(tmp_path, rows + [row(f"i{n}", 80) for n in range(7)])).err
    assert warned.count("The claim is dropped") == 5
    assert "claims of 7 runs of liar" in warned


def test_neither_chart_nor_report_says_proved(tmp_path, command):
    good = solved(vessel())
    late = [
        task | {key: task[key] + 5 for key in ("start", "finish")} for task in good["crane_tasks"]
    ]
    worse = good["objective"] + 5
    claims = [
        {"run_id": "a" * 16, "status": "optimal", "objective": worse, "bound": worse},
        {"run_id": "b" * 16, "status": "infeasible", "objective": None, "seed": 2},
    ]
    claims[0]["crane_tasks"] = late
    claims[1] |= {"crane_tasks": None, "message": "No plan exists, as the solver proved."}
    rows = [good, *(good | {"solver": "liar"} | claim for claim in claims)]
    folder = store(tmp_path / "results", rows, [vessel()])
    command("plot", folder, "--run", "a" * 16, "--out", tmp_path / "plan.svg")
    write_report(folder, tmp_path / "report.html")
    chart, page = ((tmp_path / name).read_text("utf-8") for name in ("plan.svg", "report.html"))
    assert "liar, seed 1" in chart and "proved" not in chart
    assert "The claim is dropped" in page and "proved" not in page.lower()
