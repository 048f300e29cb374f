"""Replays one plan while times vary."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pipeline.model.errors import InputError, PipelineError, notify
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.scenarios import (
    CRISP,
    SCENARIOS,
    Scenario,
    Spread,
    find_scenario,
    scenario_definition,
)
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.model.problem import Problem
from pipeline.planning.run import Case
from pipeline.toolkit import parts
from pipeline.toolkit.parts.risk import Replay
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


@dataclass(frozen=True, kw_only=True)
class JoinedPlan(ABC):
    case: Case
    plan: Plan
    run_id: str | None = None
    # Runs that were tried on the way. Nothing lies beneath them, so their replays would mislead.
    drafts: frozenset[str] = frozenset()

    @property
    @abstractmethod
    def cases(self) -> list[Case]:
        """Return its own case as it was typed, and then those beneath it."""

    @property
    @abstractmethod
    def identity(self) -> str:
        """Hash everything beneath it."""

    @abstractmethod
    def sampler(self, arrivals: Scenario, durations: Scenario, together: bool) -> Sampler: ...

    @property
    def problems(self) -> list[Problem]:
        return list({case.problem.name: case.problem for case in self.cases}.values())

    def without_drafts(self, run_ids: Sequence[str]) -> list[str]:
        return [run_id for run_id in run_ids if run_id not in self.drafts]

    def scenarios(self, names: Sequence[str], defined: Mapping[str, Scenario]) -> list[Scenario]:
        """Choose the scenarios asked for, or else the usual ones."""
        planned_for = [case.treatment.scenario for case in self.cases]
        known = {**{scenario.name: scenario for scenario in planned_for}, **defined}
        asked = named_scenarios(names, known, self.problems)
        return asked or usual_scenarios(planned_for, (case.instance for case in self.cases))

    def measured(self, sampler: Sampler, sampling: Sampling) -> dict[str, Any]:
        problem = self.case.problem
        measure = partial(
            parts.REPLAY_MEASURES.required(problem).measure, self.case.ranked, self.plan, sampler
        )
        compile_once(problem.name, partial(measure, Sampling(samples=1)))
        return measure(sampling)

    def stress(self, under: Scenario, sampling: Sampling) -> Replay:
        """Return the row of a replay, with the figures of both levels."""
        row = stress_plan(self.case, self.plan, under, replace(sampling, samples=1))
        sampler = self.sampler(under, under, sampling.together)
        said = (what_varies(case, under, case.instance.triangles(under)) for case in self.cases)
        varied = " and ".join(
            dict.fromkeys(p for text in said if text for p in text.split(" and "))
        )
        return (
            row | {"samples": sampling.samples, "varied": varied} | self.measured(sampler, sampling)
        )


def named_scenarios(
    names: Sequence[str], defined: Mapping[str, Scenario], problems: Collection[Problem]
) -> list[Scenario]:
    """Find the scenarios asked for, and say so if one applies to none of the plans."""
    asked = [find_scenario(name, defined) for name in dict.fromkeys(names)]
    unfit = [s for s in asked if not any(s.applies_to(problem.vague) for problem in problems)]
    if unfit:
        problem = next(iter(problems))
        fitting = [
            name for name, s in {**SCENARIOS, **defined}.items() if s.applies_to(problem.vague)
        ]
        message = (
            f"scenario {unfit[0].name} does not vary {problem.vague}, so it does not apply to "
            f"{problem.title.lower()}. Choose from {', '.join(fitting)}."
        )
        if unfit == asked:
            raise InputError(message)
        notify(message)
    return asked


def usual_scenarios(
    planned_for: Iterable[Scenario], instances: Iterable[Instance]
) -> list[Scenario]:
    """Choose crisp and those planned for; or else the instances' own spread, or the paper's."""
    vague = [scenario for scenario in dict.fromkeys(planned_for) if scenario != CRISP]
    if vague:
        return [CRISP, *vague]
    as_given = SCENARIOS["as-given"]
    numbers = (number for instance in instances for number in instance.triangles(as_given))
    if any(number.low < number.high for number in numbers):
        return [CRISP, as_given]
    return [scenario for scenario in SCENARIOS.values() if scenario != as_given]


def what_varies(case: Case, under: Scenario, triangles: Sequence[Triangle]) -> str:
    """Say what varies in a planner's words, or "". Arrivals come first among the triangles."""
    if all(number.low == number.high for number in triangles):
        return ""
    if under.as_given:
        return "each time within the range that its file gives"
    said = []
    if (spread := under.arrivals) and "arrivals" in case.problem.vague:
        low, mode, high = (
            float(end) * getattr(case.instance, "step_hours", 1) for end in triangles[0]
        )
        in_hours = f"from {mode - low:g} h early to {high - mode:g} h late"
        said.append(f"arrivals {_between(spread) if spread.percent else in_hours}")
    if under.durations and "durations" in case.problem.vague:
        said.append(f"work {_between(under.durations)}")
    return " and ".join(said)


def _between(spread: Spread) -> str:
    unit = "%" * spread.percent
    return f"from {spread.low:+g}{unit} to {spread.high:+g}{unit}".replace("-", "−")
