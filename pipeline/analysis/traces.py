"""The improvements of a study's runs, as arrays."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.study import Study


@dataclass(frozen=True)
class Traces:
    """One entry for each run that has a plan, and below, one for each improvement."""

    cell: np.ndarray
    seed: np.ndarray
    objective: np.ndarray
    seconds: np.ndarray
    seconds_to_best: np.ndarray
    run_of_step: np.ndarray  # Ascending; a run's steps are in order of time.
    step_seconds: np.ndarray
    step_objective: np.ndarray
    minimise: bool

    def seconds_to_reach(self, targets: np.ndarray) -> np.ndarray:
        """When each run first matched its target. Infinite if it never did, or for a NaN."""
        target = targets[self.run_of_step]
        shortfall = (self.step_objective - target) * (1 if self.minimise else -1)
        reached = shortfall <= np.maximum(1e-6, 1e-11 * np.abs(target))
        seconds = np.full(len(targets), np.inf)
        np.minimum.at(seconds, self.run_of_step[reached], self.step_seconds[reached])
        return seconds


def read_traces(study: Study) -> Traces:
    """Of one problem. A run with no recorded improvements has one: its result."""
    table = study.over_runs(
        """
        SELECT cell, seed, objective, seconds, coalesce(seconds_to_best, seconds) AS to_best,
            CASE WHEN len(improvements) > 0 THEN improvements
            ELSE [{seconds: to_best, iterations: iterations, objective: objective}] END AS steps
        FROM cell_runs WHERE objective IS NOT NULL ORDER BY cell, seed
        """
    )
    lists = table["steps"].combine_chunks()
    steps = lists.flatten()
    cell, seed, objective, seconds, to_best = (column.to_numpy() for column in table.columns[:5])
    return Traces(
        cell,
        seed,
        objective,
        seconds,
        to_best,
        lists.value_parent_indices().to_numpy(),
        steps.field("seconds").to_numpy(),
        steps.field("objective").to_numpy(),
        study.problem.minimise,
    )
