"""The report's section on replays."""

from collections.abc import Iterator, Sequence

from pipeline.analysis.risk.charts import can_paint, risk_painter
from pipeline.analysis.risk.outcomes import change_keys, outcomes_of
from pipeline.analysis.risk.reading import by_problem, read_replays
from pipeline.analysis.risk.tables import risk_tables, scenario_label, way_label
from pipeline.analysis.section import Chart, Section
from pipeline.analysis.study import Study
from pipeline.problems import PROBLEMS
from pipeline.results.reader import Results
from pipeline.results.replay_schema import RISKS
from pipeline.toolkit.parts.risk import Replay


def risk_section(results: Results) -> Section | None:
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
            Chart(risk_painter(own), "What was planned, and what happened")
            for own in problems
            if can_paint(own)
        ],
        tables=risk_tables(replays, (), for_people=True),
        findings=[finding for own in problems for finding in _findings(own)],
    )


def _findings(replays: Sequence[Replay]) -> Iterator[str]:
    """What the plainest plans risk at worst, and the largest fall that lies clear of zero."""
    outcomes = outcomes_of(replays)
    risk, title = RISKS[outcomes.problem], PROBLEMS[outcomes.problem].title
    change, baseline = risk.compared[-1], outcomes.baseline or {}
    plain = (row for row in outcomes.rows if baseline.items() <= row.items())
    worst = max(plain, key=lambda row: row[change.key])

    def plans_of(row: Replay) -> str:
        way = way_label(row, outcomes.rows)
        return f"{title}, replayed under {scenario_label(row)}: plans for {way}"

    yield f"{plans_of(worst)} {risk.verdict.format_map(worst)}."
    percent, low, high = change_keys(change)
    clear = [row for row in outcomes.rows if row.get(high, 0) < 0]
    if clear and outcomes.baseline:
        row = min(clear, key=lambda row: row[percent])
        yield (
            f"{plans_of(row)} lower the {change.title} by {-row[percent]:.1f}% "
            f"(95% interval {-row[high]:.1f} to {-row[low]:.1f}) against those for "
            f"{way_label(outcomes.baseline, outcomes.rows)}."
        )
