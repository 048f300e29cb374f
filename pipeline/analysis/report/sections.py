"""The sections of a report, apart from how the page shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pipeline.analysis.cells import BUDGET, budget_text, grouped, params_text
from pipeline.analysis.charts.convergence import convergence_panels
from pipeline.analysis.charts.panels import panels_painter
from pipeline.analysis.charts.profiles import profile_panels
from pipeline.analysis.charts.scenarios import scenario_panels
from pipeline.analysis.comparison import Comparison, Grouping, comparisons
from pipeline.analysis.report.findings import findings, risk_findings
from pipeline.analysis.risk.charts import can_paint, risk_painter
from pipeline.analysis.risk.reading import by_problem, read_replays
from pipeline.analysis.risk.tables import risk_tables
from pipeline.analysis.significance import significance_table
from pipeline.analysis.study import DETAIL, Study
from pipeline.results.claims import JUDGED_RUNS
from pipeline.results.reader import ResultsReader
from pipeline.toolkit.drawing.style import Painter
from pipeline.toolkit.tables import Column, Table, columns_of

_MOST_SCENARIO_CHARTS = 4
_MOST_FAILURES = 1000


class ReportChart(NamedTuple):
    paint: Painter  # A figure about 5.4 inches wide shares a line; a wider one has its own.
    description: str  # For those who cannot see it.


@dataclass(frozen=True)
class Section:
    """A section of the report. All its text is plain: the page escapes it."""

    title: str
    introduction: str = ""
    charts: Sequence[ReportChart] = ()
    tables: Sequence[Table] = ()
    findings: Sequence[str] = ()  # Sentences for the top of the page.


def problem_section(study: Study, all_solvers: list[str]) -> Section:
    rivals = len(study.values("solver")) > 1
    by_scenario = scenario_panels(study) if len(study.values("scenario")) > 1 else []
    panels = [
        *convergence_panels(study),
        *(by_scenario if len(by_scenario) <= _MOST_SCENARIO_CHARTS else []),
        *(profile_panels(study) if rivals else []),
    ]
    overview = Comparison(study, Grouping(DETAIL[1:]))
    significance = significance_table(study) if rivals else None
    tables = [replace(overview.for_people(), title="By scenario and solver")] * overview.pooled
    tables += [replace(significance, title="Is the difference real?")] if significance else []
    sense = "Lower" if study.problem.minimise else "Higher"
    return Section(
        study.problem.title,
        f"The objective is the {study.problem.objective_name}. {sense} is better.",
        [ReportChart(panels_painter([p], all_solvers), f"{p.title}. {p.caption}") for p in panels],
        tables,
        findings(study, significance),
    )


def risk_section(results: ResultsReader) -> Section | None:
    if not results.rows("SELECT 1 FROM replays LIMIT 1"):
        return None
    replays = read_replays(Study.of(results))
    if not replays:
        return None
    problems = by_problem(replays)
    return Section(
        "What the plans risk",
        "Each plan kept its assignments and order while its times were drawn again and again from "
        "a scenario's triangles. All plans of an instance met the same samples.",
        charts=[
            ReportChart(risk_painter(own), "What was planned, and what happened")
            for own in problems
            if can_paint(own)
        ],
        tables=risk_tables(replays, (), for_people=True),
        findings=[finding for own in problems for finding in risk_findings(own)],
    )


def results_section(study: Study, plan_numbers: Mapping[tuple[Any, ...], int]) -> Section:
    tables = []
    for comparison in comparisons(study, Grouping()):
        for row, (cell,) in zip(comparison.rows, comparison.groups, strict=True):
            row["plan_number"] = plan_numbers.get(cell.case)
        tables.append(comparison.for_people())
    introduction = "An instance's name leads to the best plan of any solver for that scenario."
    return Section("Results", introduction, tables=[*tables, *_failures(study)])


def setup_section(study: Study) -> Section:
    return Section("What was run", tables=[_sweeps(study), _solvers(study), _instances(study)])


def _failures(study: Study) -> list[Table]:
    rows = study.results.rows(
        "SELECT instance, scenario, solver, status, count(*) AS runs, "
        f"left(message, 300) AS message FROM {JUDGED_RUNS} WHERE objective IS NULL "
        "GROUP BY ALL ORDER BY status, instance, scenario, solver"
    )
    if not rows:
        return []
    cut = [f"The first {_MOST_FAILURES:,} of {len(rows):,}."] * (len(rows) > _MOST_FAILURES)
    return [Table(columns_of(rows[0]), rows[:_MOST_FAILURES], "Runs without a plan", cut)]


def _sweeps(study: Study) -> Table:
    rows = study.results.rows(
        "SELECT sweep, strftime(min(started_at), '%Y-%m-%d %H:%M UTC') AS started, "
        "count(*) AS runs, count(DISTINCT seed) AS seeds, sum(seconds) AS seconds, "
        "version, host, cpu FROM runs GROUP BY ALL ORDER BY started, sweep, host"
    )
    seconds = Column("seconds", "search time (s)", ",.1f")
    columns = [seconds if key == "seconds" else Column(key) for key in rows[0]]
    return Table(columns, rows, "Sweeps and machines")


def _solvers(study: Study) -> Table:
    rows = [
        {
            "solver": cell.key["solver"],
            "problem": cell.problem.name,
            "parameters": params_text(cell.key["params"]),
            "budget": budget_text(*cell.key_on(BUDGET)),
            "revision": cell.key["revision"],
            "code": cell.key["code_hash"],
        }
        for cell, *_ in grouped(study.cells, lambda c: (c.problem.name, c.variant)).values()
    ]
    return Table(columns_of(rows[0]), rows, "Solvers")


def _instances(study: Study) -> Table:
    rows = []
    identity = ("instance", "instance_hash")
    for key, (cell, *_) in grouped(study.cells, lambda cell: cell.key_on(identity)).items():
        instance, items = study.results.instance(*key), cell.problem.rows_key
        rows.append(
            {
                "instance": cell.labels["instance"],
                "problem": cell.problem.name,
                "size": f"{len(getattr(instance, items))} {items}",
                "content_hash": cell.key["instance_hash"],
                "note": instance.note,
            }
        )
    return Table(columns_of(rows[0]), rows, "Instances")
