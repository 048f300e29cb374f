"""The commands and the API give the same answers."""

import json
import warnings

import pytest

from pipeline import api
from pipeline.catalogue.generators import generate
from tests.support.commands import pipeline

BUDGET = {"iterations": 300}
NOW = "20 Jan 06:00"
STORM = {"name": "storm", "arrivals": {"low": -1, "high": 9}}


def flags(**options):
    return [word for key, v in options.items() for word in (f"--{key.replace('_', '-')}", v)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds a line-up, its plan for S-II, and that plan made again on Wednesday."""
    folder = tmp_path_factory.mktemp("week")
    pipeline("instances", "template", "line-up", "--out", "week.xlsx", cwd=folder)
    solve = "solve", "week.xlsx", *flags(**BUDGET)
    outs = [word for end in ("json", "yaml", "csv", "xlsx") for word in ("--out", f"plan.{end}")]
    pipeline(*solve, "--scenario", "S-II", *outs, cwd=folder)
    again = flags(start_from="plan.json", now=NOW, out="again.json")
    pipeline(*solve, *again, "--out", "again.xlsx", cwd=folder)
    return folder


@pytest.fixture
def week(folder, monkeypatch):
    monkeypatch.chdir(folder)
    with pytest.warns(api.InputWarning, match="defaults"):
        return api.load("week.xlsx")


def data_of(path):
    return json.loads(path.read_text("utf-8"))


@pytest.mark.parametrize("end", ["json", "yaml", "csv"])
def test_a_saved_result_is_the_commands_file(folder, week, tmp_path, end):
    api.solve(week, scenario="S-II", **BUDGET).save(saved := tmp_path / f"plan.{end}")
    assert saved.read_bytes() == (folder / f"plan.{end}").read_bytes()


@pytest.mark.parametrize("end", ["xlsx", "html", "png", "svg", "pdf"])
def test_a_result_is_saved_in_the_other_formats(week, tmp_path, end):
    result = api.solve(week, scenario="S-II", **BUDGET)
    result.save(saved := tmp_path / f"plan.{end}")
    begins = {"xlsx": b"PK", "html": b"<!", "png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}
    assert saved.read_bytes().startswith(begins[end])


@pytest.mark.parametrize("end", ["json", "yaml", "csv", "xlsx"])
def test_replanning_keeps_the_scenario_of_any_plan_file(week, tmp_path, end):
    start = api.load_plan(f"plan.{end}", week)
    assert start.made_for == {"scenario": "S-II", "ranking": "yager1", "rounding": "none"}
    with warnings.catch_warnings(action="ignore"):
        api.solve(week, start_from=start, now=NOW, **BUDGET).save(tmp_path / "again.json")
    again = flags(start_from=f"plan.{end}", now=NOW, out=tmp_path / "command.json", **BUDGET)
    pipeline("solve", "week.xlsx", *again)
    assert data_of(tmp_path / "again.json") == data_of(tmp_path / "command.json")
    assert data_of(tmp_path / "again.json")["scenario"] == "S-II"


@pytest.mark.parametrize("file", ["plan.xlsx", "again.json", "again.xlsx"])
def test_check_heeds_a_plans_scenario_and_moment(week, file):
    verdict = api.check(week, api.load_plan(file, week))
    said = pipeline("check", "week.xlsx", file).stdout
    assert verdict.valid
    assert f"Its objective is {verdict.objective:.12g}." in said and "valid under S-II" in said


def test_stress_gives_the_same_rows(week):
    asked = flags(samples=200, format="json")
    printed = pipeline("stress", "week.xlsx", "plan.xlsx", *asked).stdout
    tables = api.stress(week, api.load_plan("plan.xlsx", week), samples=200)
    assert tables.text("json") == printed
    assert {row["planned_for"] for row in tables.rows} == {"S-II"}


def test_plain_data_keeps_the_defaults_and_warns(folder, week):
    data = data_of(folder / "again.json")
    with pytest.warns(api.InputWarning) as caught:
        assert not api.check(week, data).valid
    said = " ".join(str(each.message) for each in caught)
    assert 'scenario="S-II"' in said and 'now="2027-01-20 06:00"' in said and "--" not in said
    with pytest.warns(api.InputWarning, match='scenario="S-II"'):
        crisp = api.solve(week, start_from=data_of(folder / "plan.json"), **BUDGET)
    assert crisp.plan.made_for["scenario"] == "crisp"
    with warnings.catch_warnings(action="error"):
        assert api.check(week, data, scenario="S-II", now=NOW).valid


def test_a_results_plan_keeps_the_defaults_and_warns(week):
    plan = api.solve(week, scenario="S-II", **BUDGET).plan
    assert plan == type(plan).model_validate(plan.to_data())
    with pytest.warns(api.InputWarning, match='scenario="S-II"'):
        verdict = api.check(week, plan)
    assert verdict == api.check(week, plan, scenario="crisp")


@pytest.mark.parametrize("end", ["json", "xlsx", "csv"])
def test_a_scenario_of_ones_own_is_saved_with_its_plan(week, tmp_path, end):
    result = api.solve(week, scenario=STORM, **BUDGET)
    result.save(saved := tmp_path / f"plan.{end}")
    verdict = api.check(week, api.load_plan(saved, week))
    assert (verdict.valid, verdict.objective) == (True, pytest.approx(result.objective))
    assert "valid under storm" in pipeline("check", "week.xlsx", saved).stdout


def test_a_loaded_plan_follows_the_clock_of_another_instance(week):
    plan = api.load_plan("plan.json", week)
    with pytest.warns(api.InputWarning):
        earlier_start = api.load("week.xlsx", starts_at="2027-01-10 00:00")
    assert earlier_start.starts_at < week.starts_at
    assert api.check(earlier_start, plan).valid


def test_an_edit_to_a_loaded_plan_counts(week):
    plan = api.load_plan("plan.json", week)
    edited = plan.model_copy(update={"vessels": plan.vessels[1:]})
    assert [fault.rule for fault in api.check(week, edited).violations] == ["missing"]


def test_each_front_end_words_an_option_in_its_own_way(week):
    with pytest.raises(api.InputError, match="give `start_from`"):
        api.solve(week, pins="Aurora")
    assert "give --start-from" in pipeline("solve", "week.xlsx", "--pin", "Aurora", status=2).stderr


def test_a_terminal_is_replanned_alike(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    terminal = generate("terminal", {"vessels": 3, "tasks": 5, "name": "port"}).to_data()
    (tmp_path / "port.json").write_text(json.dumps(terminal))
    budget = {"iterations": 50, "seeds": 1, "workers": 1}
    first = api.plan_terminal("port.json", scenarios="S-I", out="first", quiet=True, **budget)
    past = {"start_from": "first/plan.json", "now": min(v.start for v in first.plan.rows) + 1}
    pipeline("plan", "port.json", *flags(out="command", **past, **budget))
    again = api.plan_terminal("port.json", out="api", quiet=True, **past, **budget)
    again.save("saved.json")

    written = data_of(tmp_path / "command/plan.json")
    assert data_of(tmp_path / "api/plan.json") == data_of(tmp_path / "saved.json") == written
    assert written["scenario"] == "S-I,as-given"
    assert api.check("port.json", api.load_plan("saved.json", "port.json")).valid
    with api.read_results("api") as results:
        solvers = results.rows("SELECT DISTINCT solver FROM runs ORDER BY ALL")
        results.save("runs.csv", "SELECT count(*) > 0 AS any FROM runs")
        results.save("report.html")
    assert solvers == [{"solver": "continued"}, {"solver": "vns"}]
    assert (tmp_path / "runs.csv").read_text().lower().split() == ["any", "true"]
    api.compare("api").save("tables.md")
    assert (tmp_path / "tables.md").read_text("utf-8") == (
        pipeline("compare", "api", "--format", "markdown").stdout
    )
