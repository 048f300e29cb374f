import csv
import io
import json
import shutil

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from click.testing import CliRunner

from pipeline.analysis.risk.reading import read_replays
from pipeline.analysis.study import Study
from pipeline.cli import cli
from pipeline.model.errors import InputError, PipelineError
from pipeline.results.merge import merge
from pipeline.results.reader import ResultsReader
from pipeline.results.writer import Writer
from pipeline.toolkit.documents.json_or_yaml import write_document
from tests.support.examples import berth_plan, crane_plan, vessel, week

STORM = {
    "name": "storm",
    "durations": {"low": "0%", "high": "100%"},
    "arrivals": {"low": 0, "high": 3},
}
QUICK = ("--workers", 1, "--samples", 300)


def pipeline(*arguments):
    done = CliRunner().invoke(cli, [*map(str, arguments)], catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done


def rows(*arguments):
    return json.loads(pipeline("stress", *arguments, "--format", "json").stdout)


def saved(record, path):
    write_document(record.to_data(), path)
    return path


@pytest.fixture(scope="module")
def stressed(tmp_path_factory):
    """A folder with two plans of each instance for each of two scenarios, and their replays."""
    root = tmp_path_factory.mktemp("stress")
    saved(vessel(name="<b>ship</b>"), root / "ship.json")
    saved(week(name="week"), root / "week.json")
    workflow = {"instances": ["ship.json", "week.json"], "scenarios": ["crisp", STORM]}
    write_document(workflow | {"seeds": 2, "iterations": 20}, root / "workflow.yaml")
    pipeline("sweep", root / "workflow.yaml", "--out", root / "results", "--workers", 1)
    return root / "results", rows(root / "results", *QUICK, "--deadline", 30)


def test_every_plan_is_replayed_under_crisp_and_what_was_planned_for(stressed):
    folder, printed = stressed
    assert len(printed) == len(pq.read_table(folder / "replays")) == 16
    cranes = {
        (row["planned_for"], row["replayed_under"]): (row["low"], row["mode"], row["high"])
        for row in printed
        if row["instance"] == "<b>ship</b>"
    }
    assert cranes["crisp", "crisp"] == (21, 21, 21)
    assert cranes["crisp", "storm"] == cranes["storm", "storm"] == (21, 21, 42)


def test_equal_plans_meet_equal_samples(stressed):
    stormy = [row for row in stressed[1] if row["replayed_under"] == "storm" and row["p90"]]
    assert len(stormy) == 4
    assert len({(row["p90"], row["deadline_chance"]) for row in stormy}) == 1


def test_replays_join_their_runs_in_sql(stressed):
    with ResultsReader(stressed[0]) as results:
        joined = "FROM replays JOIN runs USING (run_id) WHERE planned = objective"
        assert len(results.rows(joined)) == 16
        assert len(results.rows("FROM alpha_cuts")) == 8 * 11
        assert len(results.rows("FROM vessel_risks")) == 8 * 2


def test_nothing_is_replayed_twice(stressed, tmp_path):
    chart = tmp_path / "risk.svg"
    done = pipeline("stress", stressed[0], *QUICK, "--deadline", 30, "--plot", chart)
    assert "16 done, 0 to do" in done.stderr
    assert "planned for against happened" in done.stdout
    assert "vessels most at risk" in done.stdout
    assert "happened: storm" in chart.read_text("utf-8")


def test_another_sampling_is_stored_beside_and_never_mixed(stressed, tmp_path):
    folder = shutil.copytree(stressed[0], tmp_path / "copy")
    chosen = ("--instance", "week", "--planned-for", "crisp", "--scenario", "storm")
    printed = rows(folder, *QUICK, *chosen, "--seed", 2)
    assert [row["sample_seed"] for row in printed] == [2, 2]
    assert len(pq.read_table(folder / "replays")) == 18
    pipeline("report", folder, "--out", tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "300 samples with seed 1" in page
    assert "samples with seed 2" not in page
    assert "<b>ship</b>" not in page


def test_the_summary_for_scripts(stressed):
    options = ("--instance", "week", "--show", "summary", "--format", "csv")
    text = pipeline("stress", stressed[0], *QUICK, *options).stdout
    delay = {
        (r["planned_for"], r["replayed_under"]): r["delay"]
        for r in csv.DictReader(io.StringIO(text))
    }
    assert float(delay["crisp", "crisp"]) == 0 < float(delay["crisp", "storm"])


def test_a_crane_plan_file(tmp_path):
    files = saved(vessel(), tmp_path / "ship.json"), saved(crane_plan(), tmp_path / "plan.json")
    cuts = rows(*files, "--scenario", "as-given", "--show", "cuts", "--plot", tmp_path / "a.png")
    assert (cuts[5]["alpha"], cuts[5]["low"], cuts[5]["high"]) == (0.5, 21, 23.5)
    assert (tmp_path / "a.png").stat().st_size
    with pytest.raises(PipelineError, match="not valid for scenario S-V"):
        pipeline("stress", *files, "--planned-for", "S-V")
    with pytest.raises(InputError, match="does not apply"):
        pipeline("stress", *files, "--scenario", "S-II")


def test_a_workflow_lends_its_scenarios(tmp_path):
    files = saved(vessel(), tmp_path / "ship.json"), saved(crane_plan(), tmp_path / "plan.json")
    write_document({"scenarios": [STORM]}, workflow := tmp_path / "workflow.yaml")
    assert rows(*files, "--workflow", workflow, "--scenario", "storm")[0]["high"] == 42


def test_a_berth_plan_file(tmp_path):
    files = saved(week(), tmp_path / "week.json"), saved(berth_plan(), tmp_path / "plan.json")
    done = pipeline("stress", *files, "--plot", tmp_path / "a.svg")
    assert all(word in done.stdout for word in ("S-I ", "S-II", "Boreas", "unavoidable"))
    assert "Boreas" in (tmp_path / "a.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["nowhere"], "holds no results"),
        ([__file__], "an instance and then its plan"),
        (["--samples", 0], "samples is 0"),
        (["--plot", "chart.gif"], "PNG"),
    ],
)
def test_bad_input(arguments, cause):
    with pytest.raises(InputError, match=cause):
        pipeline("stress", *arguments)


def test_a_replay_never_stands_for_another_plan_of_the_same_run(stressed, tmp_path):
    def a_step_later(table):
        runs = table.to_pylist()
        for task in (task for run in runs for task in run["crane_tasks"] or ()):
            task |= {"start": task["start"] + 1, "finish": task["finish"] + 1}
        return pa.Table.from_pylist(runs, table.schema)

    folder = shutil.copytree(stressed[0], tmp_path / "again")
    writer = Writer(folder)
    writer.revise(writer.index.done(), a_step_later)
    assert {row["problem"] for row in read_replays(Study.of(ResultsReader(folder)))} == {"tbap"}
    shutil.rmtree(folder / "replays")
    merge([stressed[0]], folder)
    assert ResultsReader(folder).rows("SELECT DISTINCT problem FROM replays") == [
        {"problem": "tbap"}
    ]
    shutil.copytree(stressed[0] / "replays", folder / "replays", dirs_exist_ok=True)
    again = rows(folder, *QUICK, "--deadline", 30)
    assert {row["planned"] for row in again if row["problem"] == "qcsp"} == {
        row["planned"] + 1 for row in stressed[1] if row["problem"] == "qcsp"
    }
