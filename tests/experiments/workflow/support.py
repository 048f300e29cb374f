"""Workflows expanded into runs, with no cluster."""

import numpy as np

from pipeline.experiments.configurations import RunInventory
from pipeline.experiments.workflow.design import design
from pipeline.experiments.workflow.loading import Overrides

STORM = {"name": "storm", "durations": {"low": "-10%", "high": "80%"}}


TUNABLE = "def solve(instance, depth: int = 2, mode='a'):\n    return None\n"


def inventory(workflow, **overrides):
    configurations = design(
        {"solvers": "greedy", **workflow}, Overrides(**overrides)
    ).configurations
    return RunInventory(configurations, np.empty(0, np.uint64))


def column(name, workflow, **overrides):
    return [pending.columns[name] for pending in inventory(workflow, **overrides).pending]
