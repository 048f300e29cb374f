"""What the runs and replays of one problem show, in sentences."""

from collections.abc import Iterator, Sequence

from pipeline.analysis.caveats import failure_note
from pipeline.analysis.cells import Cell, by_label, grouped
from pipeline.analysis.measures import MEASURES, measured
from pipeline.analysis.risk.outcomes import change_keys, outcomes_of
from pipeline.analysis.risk.tables import scenario_label, way_label
from pipeline.analysis.significance import BETTER, LEVEL
from pipeline.analysis.study import Study
from pipeline.model.wording import counted, listed
from pipeline.problems import PROBLEMS
from pipeline.results.schema import RISKS
from pipeline.toolkit.parts.risk import Replay
from pipeline.toolkit.tables import Table, TableRow
from pipeline.toolkit.tables.model import figure

_MOST_VERDICTS = 4


def findings(study: Study, significance: Table | None) -> list[str]:
    solver = _leading_solver(study)
    cells = by_label(study.cells, "solver")[solver]
    tests = significance.rows if significance else ()
    own_tests = [row for row in tests if solver in (row["solver"], row["against"])]
    return [
        *_quality(study, solver, cells),
        *map(_verdict, own_tests[:_MOST_VERDICTS]),
        *_scenarios(study, solver, cells),
        *_records(study),
        *failure_note(study),
    ]


def risk_findings(replays: Sequence[Replay]) -> Iterator[str]:
    """Say what the plainest plans risk at worst, and the largest fall that lies clear of zero."""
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


def _leading_solver(study: Study) -> str:
    """Pick the solver that fails least, then comes nearest the best, on shared cases if any."""
    cells = study.on_shared_cases().cells or study.cells
    rows = {s: measured(c) for s, c in by_label(cells, "solver").items()}
    return min(
        rows, key=lambda s: (rows[s]["failed"] / rows[s]["runs"], rows[s]["behind_percent"] or 0)
    )


def _quality(study: Study, solver: str, cells: list[Cell]) -> Iterator[str]:
    row, name = measured(cells), study.problem.objective_name
    if len(cells) == 1 and cells[0].best is not None:
        yield f"The best {name} that {solver} finds is {figure(round(cells[0].best, 3))}."
    if row["gap_percent"] is not None:
        runs = sum(cell.runs for cell in cells if cell.best_known is not None)
        yield (
            f"{solver} reaches the best known {name} in {row['hits']:,} of the "
            f"{counted(runs, 'run')} that have one. Its mean gap is {row['gap_percent']:.2f}%."
        )
    elif row["behind_percent"] is not None and sum(cell.runs for cell in study.cells) > len(cells):
        yield (
            f"The average run of {solver} ends {row['behind_percent']:.2f}% behind the best of "
            f"all runs, and finds its final plan after {row['seconds_to_best'] or 0:.3f} s."
        )
    cases = grouped(study.cells, lambda cell: cell.case).values()
    planned = sum(any(cell.plans for cell in case) for case in cases)
    proved = sum(any(cell.optimal for cell in case) for case in cases)
    if planned < len(cases):
        yield f"Of the pairs of instance and scenario, {planned:,} of {len(cases):,} have a plan."
    elif len(cases) > 1:
        yield "Every instance has a valid plan under every scenario that was run."
    if proved:
        yield f"Proved optimal: {proved:,} of {counted(planned, 'best plan')}."


def _verdict(row: TableRow) -> str:
    score = f"wins {row['wins']}, ties {row['ties']} and loses {row['losses']}"
    instances = counted(row["instances"], "instance")
    if row["instances_needed"]:
        return (
            f"Against {row['against']}, {row['solver']} {score} of {instances}. "
            "Too few differ for any outcome to be significant: that takes at least "
            f"{row['instances_needed']} instances on which the two differ."
        )
    p_value = row["p_holm"] or row["p_value"]
    evidence = f"p = {p_value:.2g}"
    if row["verdict"] == BETTER:
        claim = f"{row['solver']} is better than {row['against']}: it"
    else:
        claim = f"{row['solver']} and {row['against']} do not differ significantly: the first"
        if p_value < LEVEL:
            evidence += f", but Friedman's test of all solvers gives p = {row['friedman_p']:.2g}"
    return f"{claim} {score} of {instances} ({evidence})."


def _scenarios(study: Study, solver: str, cells: list[Cell]) -> Iterator[str]:
    axes = study.scenario_axes()
    changed = (cell for cell in cells if cell.change_percent is not None)
    groups = grouped(changed, lambda cell: " with ".join(cell.labels_on(axes)))
    change = MEASURES["change"]
    changes = [
        f"{change.show(measured(c)[change.key])}% under {name}" for name, c in groups.items()
    ]
    if changes:
        yield (
            f"Against crisp data, the best {study.problem.objective_name} of {solver} changes on "
            f"average by {listed(changes, 8)}."
        )


def _records(study: Study) -> Iterator[str]:
    beaten = dict.fromkeys(
        f"{cell.labels['instance']} under {cell.labels['scenario']}"
        for cell in study.cells
        if (cell.gap(cell.best, cell.best_known) or 0) < 0
    )
    if beaten:
        yield f"The best known value is beaten for {listed(beaten)}."
