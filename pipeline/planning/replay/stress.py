"""Stresses one plan of any problem."""

from functools import partial
from typing import Any

from pipeline.model.errors import PipelineError
from pipeline.model.fuzzy.scenarios import Scenario, scenario_definition
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.planning.replay.scenarios import what_varies
from pipeline.planning.run import Case
from pipeline.toolkit import parts
from pipeline.toolkit.solving.sampling import Sampler, Sampling
from pipeline.toolkit.solving.slices import compile_once

_compiled: set[str] = set()


def stress_plan(case: Case, plan: Plan, under: Scenario, sampling: Sampling) -> dict[str, Any]:
    """Return the columns of ``replays`` for a plan that was made for ``case``."""
    risk = parts.REPLAY.required(case.problem).RISK
    verdict = case.problem.check(case.ranked, plan)
    if not verdict.valid:
        raise PipelineError(
            f"the plan is not valid for scenario {case.treatment.scenario.name}: "
            f"{verdict.violations[0].message}. If it was made for another, give "
            f"{option('planned_for')}. To see every broken rule, run: pipeline check"
        )
    triangles = case.instance.triangles(under)
    sampler = Sampler(triangles, sampling.together)
    measure = partial(
        parts.REPLAY_MEASURES.required(case.problem).measure, case.ranked, plan, sampler
    )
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
        "varied": what_varies(case, under, triangles),
        "planned": verdict.objective,
        "method": risk.revision,
        **measure(sampling),
    }
