"""Stresses one plan of any problem."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pipeline.model.errors import PipelineError
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.plan import Plan
from pipeline.problems.qcsp.replay.measures import crane_risk
from pipeline.problems.tbap.replay.measures import berth_risk
from pipeline.results.treatments import scenario_definition
from pipeline.runs.run import Case
from pipeline.solving.sampling import Sampler, Sampling
from pipeline.solving.slices import compile_once

# Raise it with any change to what a replay finds, so that stored replays are done again.
METHOD = 1

MEASURES: dict[str, Callable[[Any, Any, Sampler, Sampling], dict[str, Any]]] = {
    "qcsp": crane_risk,
    "tbap": berth_risk,
}

_compiled: set[str] = set()


def stress_plan(case: Case, plan: Plan, under: Scenario, sampling: Sampling) -> dict[str, Any]:
    """The columns of ``replays`` for a plan that was made for ``case``."""
    verdict = case.problem.check(case.ranked, plan)
    if not verdict.valid:
        raise PipelineError(
            f"the plan is not valid for scenario {case.treatment.scenario.name}: "
            f"{verdict.violations[0].message}. If it was made for another, give --planned-for. "
            "To see every broken rule, run: pipeline check"
        )
    sampler = Sampler(case.instance.triangles(under), sampling.together)
    measure = partial(MEASURES[case.problem.name], case.ranked, plan, sampler)
    if case.problem.name not in _compiled:
        compile_once(case.problem.name, partial(measure, Sampling(samples=1)))
        _compiled.add(case.problem.name)
    return {
        "problem": case.problem.name,
        "instance": case.instance.name,
        "planned_for": case.treatment.scenario.name,
        "replayed_under": under.name,
        "replayed_definition": scenario_definition(under),
        "samples": sampling.samples,
        "sample_seed": sampling.seed,
        "together": sampling.together,
        "planned": verdict.objective,
        "method": METHOD,
        **measure(sampling),
    }
