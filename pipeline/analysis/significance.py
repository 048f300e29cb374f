"""Tests whether a difference between solvers is real, and words the outcome in a table.

The unit of evidence is the instance: its seeds and scenarios are not independent, so they are
averaged first. The procedure is the usual one for several methods on several data sets: Friedman,
then Wilcoxon with Holm.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations, count
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from pipeline.analysis.cells import Cell, grouped
from pipeline.analysis.study import Study
from pipeline.model.wording import counted, listed
from pipeline.toolkit.tables import Column, Table, columns_of

LEVEL = 0.05
MIN_PAIRS = 6  # With five, the smallest two-sided p that Wilcoxon's test can give is 0.0625.
BETTER = "better"
_RESAMPLES = 10_000  # Trades time for steadier ends of the interval.
_RESAMPLES_AT_ONCE = 500  # Bounds the memory.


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


class Score(NamedTuple):
    """How one solver did on one instance. Lower is better, and failing less comes first."""

    failure_share: float
    gap: float


@dataclass(frozen=True)
class PairedTest:
    solver: str
    against: str
    wins: int
    ties: int
    losses: int
    advantage_percent: float | None  # The mean of its gap below the other's, in percentage points.
    interval: Sequence[float] | None
    p_value: float | None
    p_holm: float | None = None
    # If no outcome on so few instances could be significant: how many that differ would do.
    instances_needed: int | None = None

    @property
    def instances(self) -> int:
        return self.wins + self.ties + self.losses


@dataclass(frozen=True)
class Friedman:
    instances: int
    mean_ranks: dict[str, float]
    statistic: float | None = None
    p_value: float | None = None


def significance_table(study: Study, *, for_scripts: bool = False) -> Table:
    """Make the table of tests for one problem with two solvers or more."""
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


def pairs(study: Study) -> list[PairedTest]:
    """Test every two solvers of one problem, naming first the one that the ranks favour."""
    found = [_paired_test(study, *names) for names in combinations(study.values("solver"), 2)]
    p_values = [1.0 if pair.p_value is None else pair.p_value for pair in found]
    adjusted = holm(p_values)
    return [
        replace(
            pair,
            p_holm=None if pair.p_value is None or len(found) < 2 else adjusted[place],
            instances_needed=_instances_needed(pair, p_values[:place] + p_values[place + 1 :]),
        )
        for place, pair in enumerate(found)
    ]


def friedman(study: Study) -> Friedman | None:
    """Run Friedman's test over the cases that all solvers ran. It needs three or more."""
    solvers = study.values("solver")
    if len(solvers) < 3:
        return None
    ranks = np.array([_ranks(row) for row in _scores(study, solvers)]).reshape(-1, len(solvers))
    mean_ranks = dict(zip(solvers, ranks.mean(0).tolist(), strict=True)) if len(ranks) else {}
    if len(ranks) < MIN_PAIRS or not np.ptp(ranks):
        return Friedman(len(ranks), mean_ranks)
    from scipy import stats  # Takes most of a second, which small sweeps are spared.

    test = stats.friedmanchisquare(*ranks.T)
    return Friedman(len(ranks), mean_ranks, float(test.statistic), float(test.pvalue))


def holm(p_values: Sequence[float]) -> list[float]:
    order = np.argsort(p_values)
    scaled = np.asarray(p_values)[order] * np.arange(len(order), 0, -1)
    return np.minimum(1, np.maximum.accumulate(scaled))[np.argsort(order)].tolist()


def percentile_interval(resampled: np.ndarray) -> list[float]:
    return np.quantile(resampled, [LEVEL / 2, 1 - LEVEL / 2]).tolist()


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


def _instances_needed(pair: PairedTest, other_p_values: list[float]) -> int | None:
    """Count the differing instances that a test needs, or None if winning all of these would do."""
    differing = pair.wins + pair.losses
    if pair.p_value is not None:
        smallest = _smallest_p(differing) if pair.losses else pair.p_value
        if holm([smallest, *other_p_values])[0] < LEVEL:
            return None
    # Enough whatever the other pairs then give.
    tests = len(other_p_values) + 1
    return next(n for n in count(differing + 1) if tests * _smallest_p(n) < LEVEL)


def _smallest_p(differing: int) -> float:
    """Return the smallest p: of the 2^n ways to give signs, two are as one-sided as can be."""
    return 2.0 ** (1 - differing)


def _paired_test(study: Study, solver: str, against: str) -> PairedTest:
    leads = np.array([_lead(*scores) for scores in _scores(study, [solver, against])])
    finite = leads[np.isfinite(leads)]
    # Failing less often outranks any difference in objective.
    beyond = np.abs(finite).max(initial=0) + 1
    differing = np.clip(leads[leads != 0], -beyond, beyond)
    if np.dot(np.sign(differing), _ranks(np.abs(differing).tolist())) < 0:
        solver, against, finite, differing = against, solver, 0 - finite, -differing
    p_value = None
    if len(differing) >= MIN_PAIRS:
        from scipy import stats

        p_value = float(stats.wilcoxon(differing).pvalue)
    return PairedTest(
        solver,
        against,
        wins=int((differing > 0).sum()),
        ties=len(leads) - len(differing),
        losses=int((differing < 0).sum()),
        advantage_percent=float(finite.mean()) if len(finite) else None,
        interval=_bootstrap(finite) if len(finite) >= MIN_PAIRS else None,
        p_value=p_value,
    )


def _lead(own: Score, other: Score) -> float:
    if own.failure_share != other.failure_share:
        return math.copysign(math.inf, other.failure_share - own.failure_share)
    return round(other.gap - own.gap, 8)


def _bootstrap(values: np.ndarray) -> list[float]:
    """Return a percentile interval for the mean. A fixed seed lets a table be made again."""
    random = np.random.default_rng(0)
    shape = (_RESAMPLES_AT_ONCE, len(values))
    means = [random.choice(values, shape).mean(1) for _ in range(_RESAMPLES // _RESAMPLES_AT_ONCE)]
    return percentile_interval(np.concatenate(means))


def _scores(study: Study, solvers: Sequence[str]) -> list[list[Score]]:
    """Score the solvers on each instance, over the cases that all ran. Copies count once."""
    shared = study.on_shared_cases(solvers).cells
    return [
        [_score([cell for cell in cells if cell.labels["solver"] == name]) for name in solvers]
        for cells in grouped(shared, lambda cell: cell.key["instance_hash"]).values()
    ]


def _score(cells: Sequence[Cell]) -> Score:
    gaps = [
        100 * cell.problem.shortfall(cell.mean, cell.reference) / (abs(cell.reference) or 1)
        for cell in cells
        if cell.mean is not None and cell.reference is not None
    ]
    failures = fmean(1 - cell.plans / cell.runs for cell in cells)
    return Score(round(failures, 9), round(fmean(gaps), 10) if gaps else 0.0)


def _ranks(values: Sequence[Score] | Sequence[float]) -> list[float]:
    """Rank values from 1. Ties share the mean of their places."""
    places = grouped(enumerate(sorted(values), 1), lambda placed: placed[1])  # type: ignore[type-var]
    rank = {value: fmean(place for place, _ in tied) for value, tied in places.items()}
    return [rank[value] for value in values]
