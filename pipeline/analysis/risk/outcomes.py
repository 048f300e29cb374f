"""Sets what was planned for against what happened. The unit of evidence is the instance."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from statistics import fmean

import numpy as np

from pipeline.analysis.risk.reading import by_columns
from pipeline.analysis.significance import MIN_PAIRS, percentile_interval
from pipeline.results.schema import RISKS
from pipeline.toolkit.parts.risk import ComparedFigure, Replay
from pipeline.toolkit.solving.contract import DEFAULT_SOLVER

# Plans that agree on these were made in the same way.
PLANNING = ("planned_for", "ranking", "rounding", "solver")
_REPLAYING = ("replayed_under", "together")
_RESAMPLES = 4000  # Trades time, for each row, for steadier ends of its interval.


@dataclass(frozen=True)
class Outcomes:
    """The outcomes of one problem: a row for each way of planning under each scenario."""

    problem: str
    rows: list[Replay]
    baseline: Replay | None  # The way of planning that changes refer to, if there are several.
    left_out: int  # Instances that lack a plan or a replay in some row.


def outcomes_of(replays: Sequence[Replay]) -> Outcomes:
    problem = replays[0]["problem"]
    risk = RISKS[problem]
    keys = [column.key for column in risk.averaged]
    replays = [row | risk.derived(row) for row in replays]
    groups = {
        group: {name: _means(seeds, keys) for name, seeds in by_columns(rows, ["instance"]).items()}
        for group, rows in by_columns(replays, _REPLAYING + PLANNING).items()
    }
    instances = {name for group in groups.values() for name in group}
    shared = instances.intersection(*groups.values()) or instances
    ways = list(dict.fromkeys(group[len(_REPLAYING) :] for group in groups))
    scenarios = list(dict.fromkeys(group[: len(_REPLAYING)] for group in groups))
    plain = min(ways, key=lambda way: (way[0] != "crisp", way[-1] != DEFAULT_SOLVER))
    rows = []
    for scenario, way in product(scenarios, ways):
        own = {name: row for name, row in groups.get(scenario + way, {}).items() if name in shared}
        if not own:
            continue
        row = dict(zip(_REPLAYING + PLANNING, scenario + way, strict=True))
        row |= {"problem": problem, "instances": len(own), **_means(list(own.values()), keys)}
        baseline = groups.get(scenario + plain, {}) if way != plain else {}
        pairs = [(own[name], baseline[name]) for name in own if name in baseline]
        for change in risk.compared:
            row |= _change(change, pairs)
        rows.append(row)
    named = dict(zip(PLANNING, plain, strict=True)) if len(ways) > 1 else None
    return Outcomes(problem, rows, named, len(instances - shared))


def change_keys(change: ComparedFigure) -> tuple[str, str, str]:
    """Return the keys of the change in percent, and of the ends of its 95% interval."""
    return f"{change.key}_change", f"{change.key}_change_low", f"{change.key}_change_high"


def _means(rows: Sequence[Replay], keys: Sequence[str]) -> Replay:
    return {key: fmean(row[key] for row in rows) for key in keys if rows[0].get(key) is not None}


def _change(change: ComparedFigure, pairs: Sequence[tuple[Replay, Replay]]) -> Replay:
    """Measure a change, with a bootstrap interval over instances from a fixed seed."""
    values = np.array([(own[change.key], base[change.key]) for own, base in pairs]).reshape(-1, 2)
    difference, size = values[:, 0] - values[:, 1], np.abs(values[:, 1])
    if not change.of_totals:
        difference, size = difference[size > 0] / size[size > 0], np.ones((size > 0).sum())
    if not size.any():
        return {}
    figures = [100 * difference.sum() / size.sum()]
    if np.count_nonzero(size) >= MIN_PAIRS:
        chances = np.full(len(size), 1 / len(size))
        counts = np.random.default_rng(0).multinomial(len(size), chances, _RESAMPLES)
        counts = counts[counts @ size > 0]
        resampled = 100 * (counts @ difference) / (counts @ size)
        figures += percentile_interval(resampled)
    return dict(zip(change_keys(change), map(float, figures), strict=False))
