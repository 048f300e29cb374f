"""The improvements of a study's runs, as arrays."""

from dataclasses import dataclass

import numpy as np

from pipeline.analysis.study import Study

SHORTEST_SECONDS = 1e-6  # Keeps a ratio of two times finite.


@dataclass(frozen=True)
class Traces:
    """One entry for each run that has a plan, and below, one for each improvement."""

    cell: np.ndarray
    seed: np.ndarray
    objective: np.ndarray
    seconds: np.ndarray
    to_best: np.ndarray  # Seconds until the final plan.
    run_of_step: np.ndarray  # Ascending; a run's steps are in order of time.
    step_seconds: np.ndarray
    step_objective: np.ndarray
    sign: int  # An objective times this is a cost: lower is better.

    def seconds_to_reach(self, targets: np.ndarray) -> np.ndarray:
        """Return when each run first matched its target: infinite if it never did, or for a NaN."""
        target = targets[self.run_of_step]
        shortfall = (self.step_objective - target) * self.sign
        reached = shortfall <= np.maximum(1e-6, 1e-11 * np.abs(target))  # As in same_objective.
        seconds = np.full(len(targets), np.inf)
        np.minimum.at(seconds, self.run_of_step[reached], self.step_seconds[reached])
        return seconds


def read_traces(study: Study) -> Traces:
    """Read one problem's traces. A run with no recorded improvements has one: its result."""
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
    return Traces(
        **{name: table[name].to_numpy() for name in table.column_names if name != "steps"},
        run_of_step=lists.value_parent_indices().to_numpy(),
        step_seconds=steps.field("seconds").to_numpy(),
        step_objective=steps.field("objective").to_numpy(),
        sign=1 if study.problem.minimise else -1,
    )
