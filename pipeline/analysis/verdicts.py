"""Tests of significance as a table, with each outcome in words."""

from typing import Any

from pipeline.analysis.significance import LEVEL, MIN_PAIRS, Friedman, PairedTest, friedman, pairs
from pipeline.analysis.study import Study
from pipeline.model.wording import counted, listed
from pipeline.toolkit.tables import Column, Table, columns_of

_COLUMNS = (
    *columns_of(["solver", "against", "wins", "ties", "losses"]),
    Column("advantage_percent", "mean", ".2f", "gap smaller by (points)"),
    Column("interval_low", "95% from", ".2f", "gap smaller by (points)"),
    Column("interval_high", "to", ".2f", "gap smaller by (points)"),
    Column("p_value", "p", ".2g"),
    Column("p_holm", "Holm p", ".2g"),
    Column("verdict"),
)
_FOR_SCRIPTS = (
    "instances",
    "friedman_statistic",
    "friedman_p",
    "mean_rank",
    "against_mean_rank",
    "instances_needed",
)
BETTER = "better"


def significance_table(study: Study, *, for_scripts: bool = False) -> Table:
    """For one problem with two solvers or more."""
    found, overall = pairs(study), friedman(study)
    rows = [_row(study, pair, overall) for pair in found]
    columns = [column for column in _COLUMNS if any(row[column.key] is not None for row in rows)]
    notes = ["Wins, ties and losses count instances; seeds and scenarios are averaged first."]
    if any(pair.p_value is not None for pair in found):
        notes[0] += f" p: two-sided Wilcoxon signed-rank test, judged at {LEVEL}."
    if needed := max(pair.instances_needed or 0 for pair in found):
        holm = f"With Holm's correction for {len(found)} pairs, a" if len(found) > 1 else "A"
        notes.append(f"{holm} test needs at least {needed} instances on which two solvers differ.")
    copies = len(study.values("instance")) - len({c.key["instance_hash"] for c in study.cells})
    if copies:
        notes.append(f"Instances with equal content count once, which leaves out {copies:,}.")
    if any(cell.plans < cell.runs for cell in study.cells):
        notes.append("On an instance, the solver that fails more often loses.")
    if overall:
        notes.append(_friedman_text(overall))
    if for_scripts:
        columns = [Column("problem"), *_COLUMNS, *columns_of(_FOR_SCRIPTS)]
    return Table(columns, rows, f"{study.problem.title}: is the difference real?", notes, labels=2)


def _row(study: Study, pair: PairedTest, overall: Friedman | None) -> dict[str, Any]:
    low, high = pair.interval or (None, None)
    ranks = overall.mean_ranks if overall else {}
    return vars(pair) | {
        "problem": study.problem.name,
        "instances": pair.instances,
        "interval_low": low,
        "interval_high": high,
        "verdict": _verdict(pair, overall),
        "friedman_statistic": overall and overall.statistic,
        "friedman_p": overall and overall.p_value,
        "mean_rank": ranks.get(pair.solver),
        "against_mean_rank": ranks.get(pair.against),
    }


def _verdict(pair: PairedTest, overall: Friedman | None) -> str:
    if not pair.instances:
        return "no shared instance"
    if pair.instances < MIN_PAIRS or (pair.instances_needed and not pair.ties):
        return "too few instances"
    if pair.p_value is None or pair.instances_needed:
        return "too few differ" if pair.wins + pair.losses else "all tied"
    held_back = overall and overall.p_value is not None and overall.p_value >= LEVEL
    p_value = pair.p_value if pair.p_holm is None else pair.p_holm
    return BETTER if p_value < LEVEL and not held_back else "not significant"


def _friedman_text(test: Friedman) -> str:
    instances = counted(test.instances, "instance")
    if test.instances < MIN_PAIRS:
        return f"All solvers share {instances}: too few for Friedman's test."
    if test.p_value is None:
        return f"All solvers tie on all {instances}."
    ranks = sorted(test.mean_ranks.items(), key=lambda item: item[1])
    return (
        f"Friedman's test on {instances}: χ² = {test.statistic:.1f}, p = {test.p_value:.2g}. "
        f"Mean ranks: {listed((f'{name} {rank:.2f}' for name, rank in ranks), len(ranks))}."
    )
